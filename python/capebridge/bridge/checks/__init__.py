"""`capebridge check`, which drives a model through the shim, and `capebridge doctor`."""

from capebridge.bridge.checks.cases import Case
from capebridge.bridge.checks.package import check_package
from capebridge.bridge.checks.rows import VERSIONS, Row, Status
from capebridge.bridge.checks.unit import check_unit

__all__ = ["VERSIONS", "Case", "Row", "Status", "check_package", "check_unit"]
