package operation

// bedrockAgentCore orders events by their timestamps, which therefore keep their milliseconds.
func bedrockAgentCore(c *Command) { c.keepsFractions = true }
