"""Figures and pages for a result, a study or a sweep. Reads their files and nothing else."""

from ucgna.report.folders import report

__all__ = ["report"]
