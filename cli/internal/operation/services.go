package operation

import "github.com/paws-go/paws/internal/schema"

// customize applies what the command's service does differently.
func customize(c *Command) {
	switch c.Service.ModelName {
	case "bedrock-agentcore":
		bedrockAgentCore(c)
	case "cloudformation":
		cloudFormation(c)
	case "cloudfront":
		cloudFront(c)
	case "cloudsearch":
		cloudSearch(c)
	case "cloudwatch":
		cloudWatch(c)
	case "codedeploy":
		codeDeploy(c)
	case "config":
		configService(c)
	case "ec2":
		ec2(c)
	case "elb":
		elb(c)
	case "emr":
		emr(c)
	case "firehose":
		firehose(c)
	case "iam":
		iam(c)
	case "iot":
		iot(c)
	case "kinesis":
		kinesis(c)
	case "lambda":
		lambda(c)
	case "quicksight":
		quickSight(c)
	case "rekognition":
		rekognition(c)
	case "s3":
		s3(c)
	case "ses":
		ses(c)
	case "translate":
		translate(c)
	case "workspaces":
		workSpaces(c)
	}
}

// nestBlob adds a flag for a blob inside a structure, which shorthand could not load from a file.
// Its value is the bytes themselves, never base64.
func (c *Command) nestBlob(name, path string) *Arg {
	arg := c.nest(name, path, "The bytes of "+path+", usually as fileb://path.")
	if arg.Member != nil {
		arg.Member = scalarOf(schema.Blob)
		arg.Member.Flags = schema.Base64Text
	}
	return arg
}

// takeBare lets plain values stand for the elements of a list of structures that have one member.
func (c *Command) takeBare(member string) {
	if arg := c.ArgOf(member); arg != nil && arg.Member.Shape.Kind == schema.List && len(arg.Member.Shape.Elem.Shape.Members) == 1 {
		arg.bareMember = arg.Member.Shape.Elem.Shape.Members[0].Name
	}
}
