"""Offer models to simulators on other computers. Both sides read the key from CAPEBRIDGE_KEY."""

import argparse
import logging
import sys
from pathlib import Path

from capebridge.loading.references import ModelReference
from capebridge.standard.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "models", metavar="MODEL", nargs="+", help="file.py:Class, module:Class, or a file alone"
    )
    parser.add_argument("--port", type=int, required=True, help="the TCP port; 0 takes a free one")
    parser.add_argument(
        "--address", default="127.0.0.1", help="where to listen; by default this computer alone"
    )
    parser.add_argument(
        "--certificate", type=Path, metavar="PEM", help="turns TLS on; other addresses need it"
    )
    parser.add_argument(
        "--private-key", type=Path, metavar="PEM", help="if it is not in the certificate's file"
    )


def execute(options: argparse.Namespace) -> int:
    from capebridge.bridge.separate import catalogue, handshake, server
    from capebridge.bridge.separate.address import Remote

    if not 0 <= options.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {options.port}.")
    if options.private_key and not options.certificate:
        raise InputError("--private-key needs --certificate.")
    key = handshake.key_from_environment()
    tls = options.certificate and server.Tls.load(options.certificate, options.private_key)
    offers = catalogue.offers_of(map(ModelReference.parse, options.models))
    listening = server.Server(offers, options.address, options.port, key, tls)
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    server.LOGGER.addHandler(handler)
    server.LOGGER.setLevel(logging.INFO)
    for offer in offers.values():
        print(Remote(listening.host, listening.port, offer.summary["name"]))
    print(f"Serving {'with' if tls else 'without'} TLS. Ctrl+C stops it.", flush=True)
    listening.run()
    return 0
