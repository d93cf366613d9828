package operation

func elb(c *Command) {
	c.takeBare("Instances")
	if c.Operation.Name == "RemoveTags" {
		c.takeBare("Tags")
	}
}
