"""Widgets for notebooks, and the frame that makes apps of them."""

from .app import App
from .file_chooser import FileChooser
from .gather_view import GatherView
from .mute_picker import MutePicker
from .state.workspace import Workspace
from .tuning.panel import FlowPanel
from .tuning.wavelet_bench import WaveletBench
from .velocity.picker import VelocityPicker

__all__ = [
    "App",
    "FileChooser",
    "FlowPanel",
    "GatherView",
    "MutePicker",
    "VelocityPicker",
    "WaveletBench",
    "Workspace",
]
