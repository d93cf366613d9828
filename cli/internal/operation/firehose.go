package operation

func firehose(c *Command) {
	if c.Operation.Name == "PutRecordBatch" {
		c.takeBare("Records")
	}
}
