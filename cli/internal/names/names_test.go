package names

import "testing"

func TestKebab(t *testing.T) {
	for name, want := range map[string]string{
		"DescribeDBInstances": "describe-db-instances",
		"TargetGroupARNs":     "target-group-arns",
		"ListObjectsV2":       "list-objects-v2",
		"S3Bucket":            "s3-bucket",
		"Ec2ID":               "ec2-id",
		"x-amz-Thing":         "x-amz-Thing",
		"logGroupName":        "log-group-name",
	} {
		if got := Kebab(name); got != want {
			t.Errorf("Kebab(%s) = %s, want %s", name, got, want)
		}
	}
}

func TestOperation(t *testing.T) {
	operations := []string{"GetOTelEnrichment", "ModifyOptionGroup", "CreateWhatsAppDataset", "ListThings"}
	for _, c := range [][3]string{
		{"cloudwatch", "get-otel-enrichment", "GetOTelEnrichment"},
		{"cloudwatch", "get-o-tel-enrichment", "GetOTelEnrichment"},
		{"rds", "add-option-to-option-group", "ModifyOptionGroup"},
		{"rds", "modify-option-group", ""},
		{"socialmessaging", "create-whatsapp-dataset", "CreateWhatsAppDataset"},
		{"x", "list-things", "ListThings"},
		{"x", "listthings", ""},
	} {
		if got, _ := Operation(c[0], c[1], operations); got != c[2] {
			t.Errorf("%s %s is %q, want %q", c[0], c[1], got, c[2])
		}
	}
}
