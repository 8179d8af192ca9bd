"""Pictures, video and exported points."""
