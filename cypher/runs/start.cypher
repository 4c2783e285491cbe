// Records a run that starts now. $settings is JSON.
CREATE (:KbRun {id: $id, name: $name, status: 'running', settings: $settings, progress: 0.0, started_at: datetime()})
