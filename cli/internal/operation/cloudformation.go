package operation

func cloudFormation(c *Command) {
	if c.Operation.Name == "GetTemplate" {
		c.JSONShape = "TemplateBody"
	}
}
