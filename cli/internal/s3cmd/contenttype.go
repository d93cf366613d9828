package s3cmd

import (
	"mime"
	"path"
	"strings"
)

// guessContentType names what a compressed file holds, as the AWS CLI does: a.json.gz is JSON.
func guessContentType(name string) string {
	name = strings.ToLower(strings.TrimLeft(path.Base(name), "."))
	switch extension := path.Ext(name); extension {
	case ".gz", ".z", ".bz2", ".xz", ".br":
		name = strings.TrimSuffix(name, extension)
	}
	extension := path.Ext(name)
	if known := commonType(extension); known != "" || extension == "" {
		return known
	}
	known, _, _ := strings.Cut(mime.TypeByExtension(extension), ";")
	return known
}

// commonType has the types that package mime lacks, or that differ from one system to the next.
func commonType(extension string) string {
	switch extension {
	case ".tar", ".tgz", ".taz", ".tz", ".tbz2", ".txz":
		return "application/x-tar"
	case ".svg", ".svgz":
		return "image/svg+xml"
	case ".js", ".mjs":
		return "text/javascript"
	case ".md", ".markdown":
		return "text/markdown"
	case ".yaml", ".yml":
		return "application/yaml"
	case ".xml":
		return "application/xml"
	case ".webmanifest":
		return "application/manifest+json"
	case ".woff", ".woff2", ".ttf", ".otf":
		return "font/" + extension[1:]
	case ".ico":
		return "image/vnd.microsoft.icon"
	case ".tsv":
		return "text/tab-separated-values"
	case ".py":
		return "text/x-python"
	case ".mov":
		return "video/quicktime"
	case ".webm":
		return "video/webm"
	case ".m3u8":
		return "application/vnd.apple.mpegurl"
	case ".jar":
		return "application/java-archive"
	}
	return ""
}
