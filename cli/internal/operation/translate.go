package operation

func translate(c *Command) {
	switch c.Operation.Name {
	case "ImportTerminology":
		c.nestBlob("--data-file", "TerminologyData.File")
	case "TranslateDocument":
		c.nestBlob("--document-content", "Document.Content")
	}
}
