package operation

import (
	"github.com/paws-go/paws/cli/internal/names"
)

func rekognition(c *Command) {
	for _, image := range []string{"Image", "SourceImage", "TargetImage"} {
		if c.nestBlob("--"+names.Kebab(image)+"-bytes", image+".Bytes").Member != nil {
			c.optional(image)
		}
	}
}
