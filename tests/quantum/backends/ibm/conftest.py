from tests.support.ibm import cloud, offline  # noqa: F401
