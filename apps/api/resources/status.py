from apps.accounts.models import User
from apps.api.endpoints import endpoint
from apps.operations.status import Status, status_for


@endpoint("GET", "status/", capability="administer")
def get_status(user: User) -> Status:
    """The database, the broker, the workers, the disk, the last backup, and what is behind or has failed.

    For a monitor: raise an alarm when `state` is not "good".
    """
    return status_for(user)
