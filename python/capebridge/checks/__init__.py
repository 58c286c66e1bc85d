"""`capebridge check`, which drives a model through the shim."""

from capebridge.checks.package.suite import check_package
from capebridge.checks.rows import VERSIONS, Row, Status
from capebridge.checks.unit.cases import Case
from capebridge.checks.unit.suite import check_unit

__all__ = ["VERSIONS", "Case", "Row", "Status", "check_package", "check_unit"]
