package operation

func workSpaces(c *Command) {
	c.takeBare("RebootWorkspaceRequests")
	c.takeBare("RebuildWorkspaceRequests")
	c.takeBare("TerminateWorkspaceRequests")
}
