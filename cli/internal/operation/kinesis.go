package operation

func kinesis(c *Command) {
	if c.Operation.Name == "ListStreams" {
		// This was the paging token before NextToken, and scripts still use it as one.
		c.manualPaging = append(c.manualPaging, "ExclusiveStartStreamName")
		c.hide("ExclusiveStartStreamName")
	}
}
