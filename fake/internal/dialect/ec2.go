package dialect

import "encoding/base64"

// ec2Hooks encodes the console's output, which clients decode.
func ec2Hooks() Hooks {
	return Hooks{Returned: func(x *Exchange) error {
		output := x.Output.Get("Output")
		if x.Operation.Name != "GetConsoleOutput" || !output.IsSet() {
			return nil
		}
		x.Output = x.Output.Copy()
		return x.Output.Set("Output", base64.StdEncoding.EncodeToString([]byte(output.Text())))
	}}
}
