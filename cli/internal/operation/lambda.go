package operation

import (
	"bytes"
	"errors"
)

func lambda(c *Command) {
	var zip *Arg
	switch c.Operation.Name {
	case "CreateFunction":
		zip = c.nestBlob("--zip-file", "Code.ZipFile")
	case "PublishLayerVersion":
		zip = c.nestBlob("--zip-file", "Content.ZipFile")
	case "UpdateFunctionCode":
		zip = c.ArgOf("ZipFile")
	}
	if zip == nil {
		return
	}
	set := zip.apply
	zip.apply = func(call *Call, value any) error {
		const endOfDirectory = "PK\x05\x06"
		if data, _ := value.([]byte); !bytes.Contains(data, []byte(endOfDirectory)) {
			return errors.New("expected a zip archive: write --zip-file fileb://path/to/code.zip")
		}
		return set(call, value)
	}
}
