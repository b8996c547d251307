"""Every use of a private MDAnalysis name, each behind a probe or a fall-back."""
