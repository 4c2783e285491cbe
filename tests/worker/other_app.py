"""The environment of another Celery app. Nothing that it names exists, so any use of it fails."""


def other_apps_variables(folder):
    return {
        "CELERY_BROKER_READ_URL": f"redis+socket://{folder}/read",
        "CELERY_BROKER_WRITE_URL": f"redis+socket://{folder}/write",
        "CELERY_RESULT_BACKEND": "other_app.results:Backend",
        "CELERY_LOADER": "other_app.loading:Loader",
        "CELERY_CONFIG_MODULE": "other_app.configuration",
        "CELERY_TRACE_APP": "1",
        "DJANGO_SETTINGS_MODULE": "other_app.settings",
    }
