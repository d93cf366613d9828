package main

import "github.com/paws-go/paws/internal/gen"

func resourceFiles(models string) (map[string][]byte, error) {
	return gen.Resources(models, "resource/definitions")
}
