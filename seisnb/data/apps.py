"""The apps that `seisnb serve` offers, by the name of their notebook in apps/."""

APPS = {
    "gathers": (
        "Gathers",
        "Look at shots, CMPs and sections with their spectra and headers. Set a geometry, pick mutes.",
    ),
    "velocity": (
        "Velocity",
        "Pick stacking velocities while the gather, the interval velocities and the stack follow.",
    ),
}
