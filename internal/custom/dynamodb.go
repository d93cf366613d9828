package custom

func dynamoDBTypes() map[string]GoType {
	return map[string]GoType{"AttributeValue": {"github.com/paws-go/paws/dynamo/attr", "attr.Value"}}
}
