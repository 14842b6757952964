"""What each command does, stage by stage: its settings, its inputs and its report."""
