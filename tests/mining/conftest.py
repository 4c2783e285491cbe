from tests.service.conftest import database

__all__ = ["database"]
