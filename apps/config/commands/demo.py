"""Load the demo once, and serve it."""

import argparse

from apps.config import serving
from apps.config.installation import prepare_database

add_arguments = serving.add_arguments


def run(args: argparse.Namespace) -> None:
    prepare_database()
    from apps.config.demo.loading import load_demo

    sign_ins = [f"  {username:<14} {password}" for username, password in load_demo().items()]
    serving.serve(args, notes=["", "Sign in as:", *sign_ins, ""])
