"""What a program can depend on: public functions and classes with their arguments, routes, commands and flags."""

import argparse
import importlib
import inspect
import pkgutil

import apps
from apps.config.cli import COMMANDS
from tests.access.rules import RULES
from tests.access.visits import routes

_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_GATHERING = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def arguments(thing):
    """Such as "site as_of * years=": by position, then by keyword only; `=` marks those that may be left out."""
    try:
        found = [each for each in inspect.signature(thing).parameters.values() if each.kind not in _GATHERING]
    except (TypeError, ValueError):
        found = []

    def names(positional):
        chosen = (each for each in found if (each.kind in _POSITIONAL) == positional)
        return [each.name + "=" * (each.default is not each.empty) for each in chosen]

    return " ".join([*names(True), "*", *names(False)]).removesuffix("*").strip()


def accepts(now, then):
    """Whether every call that fitted the arguments `then` fits those of `now`."""
    placed, placed_then = (each.partition("*")[0].replace("=", "").split() for each in (now, then))
    names, names_then = (set(each.replace("=", "").split()) - {"*"} for each in (now, then))
    needed, needed_then = ({name for name in each.split() if name[-1] not in "=*"} for each in (now, then))
    return placed[: len(placed_then)] == placed_then and names >= names_then and needed <= needed_then


def callables():
    """By module, then by name."""
    found = {}
    for name in (each.name for each in pkgutil.walk_packages(apps.__path__, "apps.") if "migrations" not in each.name):
        module = importlib.import_module(name)
        listed = getattr(module, "__all__", ())
        for key, thing in vars(module).items():
            if _is_public(key, thing) and (key in listed or thing.__module__ == name):
                members = vars(thing) if inspect.isclass(thing) and key not in listed else {}
                methods = {f"{key}.{each}": it for each, it in members.items() if _is_public(each, it, classes=False)}
                found.setdefault(name, {}).update({each: arguments(it) for each, it in {key: thing, **methods}.items()})
    return found


def _is_public(name, thing, *, classes=True):
    return not name.startswith("_") and (inspect.isfunction(thing) or (classes and inspect.isclass(thing)))


def addresses():
    return sorted(f"{method} {route.path}" for route in routes() for method in RULES[route.key])


def flags():
    found = []
    for name in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"apps.config.commands.{name}{'_' * (name == 'import')}").add_arguments(parser)
        found += [name, *(f"{name} {flag}" for action in parser._actions for flag in action.option_strings)]
    return found
