"""The path by which users' chips import the findings that a model can raise."""

from .i2c.findings import address_nack, data_nack

__all__ = ["address_nack", "data_nack"]
