"""The database as its own migrations describe it, which before an upgrade is older than the models in the code."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

# What means something only while these very processes run.
_TRANSIENT = {"django_session", "jobs_heartbeat", "jobs_sweepturn", "reliability_attempt"}

Tables = dict[str, type[models.Model]]


def applied() -> list[str]:
    """The migrations that the database has had, each as `app.name`."""
    return sorted(f"{app}.{name}" for app, name in MigrationRecorder(connection).applied_migrations())


def unknown(migrations: Iterable[str]) -> list[str]:
    """Those that only a later release has."""
    return sorted(set(migrations) - set(_known(MigrationLoader(None, replace_migrations=False))))


def pending() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def tables_after(migrations: Iterable[str]) -> Tables:
    """The models that are backed up, by table, with those that join many to many."""
    loader = MigrationLoader(None, replace_migrations=False)
    known = _known(loader)
    every = loader.project_state([known[name] for name in migrations]).apps.get_models(include_auto_created=True)
    stored = {model._meta.db_table: model for model in every if model._meta.managed and not model._meta.proxy}
    return {table: stored[table] for table in sorted(stored.keys() - _TRANSIENT)}


def migrate(migrations: Iterable[str] | None = None) -> None:
    """Apply these migrations, or else all. Call it inside `all_or_nothing`."""

    def settle(action: str, *_: object) -> None:
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()  # it alters no table that has checks still deferred

    executor = MigrationExecutor(connection, settle)
    if migrations is None:
        executor.migrate(executor.loader.graph.leaf_nodes())
        return
    executor.loader = MigrationLoader(connection, replace_migrations=False)
    known = _known(executor.loader)
    plan = dict.fromkeys(step for name in migrations for step in executor.loader.graph.forwards_plan(known[name]))
    executor.migrate(None, plan=[(executor.loader.graph.nodes[step], False) for step in plan])


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """One transaction for changes of schema and of rows. SQLite allows that only with its foreign keys off."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield
        connection.check_constraints()


@contextmanager
def snapshot() -> Iterator[None]:
    """Every read inside sees the database at one instant, and holds up no writer."""
    with connection.cursor() as cursor:
        postgresql = connection.vendor == "postgresql"
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if postgresql else "BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def named_files(tables: Tables) -> set[str]:
    """The files under MEDIA_ROOT that some row needs."""
    return {
        name
        for model in tables.values()
        for field in model._meta.local_concrete_fields
        if isinstance(field, models.FileField)
        for name in model._base_manager.order_by().values_list(field.name, flat=True).iterator()
        if name
    }


def _known(loader: MigrationLoader) -> dict[str, tuple[str, str]]:
    return {f"{app}.{name}": (app, name) for app, name in loader.graph.nodes}
