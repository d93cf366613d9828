package operation

func configService(c *Command) {
	if c.Operation.Name == "PutConfigurationRecorder" {
		c.nest("--recording-group", "ConfigurationRecorder.recordingGroup", "Which types of resource to record.")
	}
}
