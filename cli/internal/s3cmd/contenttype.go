package s3cmd

import (
	"os"
	"path"
	"strings"
	"sync"
)

// commonTypes serves where the system has no list, in the format of one.
const commonTypes = `
application/java-archive jar
application/json json
application/manifest+json webmanifest
application/msword doc
application/octet-stream a bin dll exe o obj so
application/pdf pdf
application/postscript ai eps ps
application/rtf rtf
application/vnd.apple.mpegurl m3u m3u8
application/vnd.ms-excel xls
application/vnd.ms-powerpoint ppt
application/vnd.openxmlformats-officedocument.presentationml.presentation pptx
application/vnd.openxmlformats-officedocument.spreadsheetml.sheet xlsx
application/vnd.openxmlformats-officedocument.wordprocessingml.document docx
application/wasm wasm
application/x-hdf5 h5
application/x-sh sh
application/x-tar tar
application/xhtml+xml xhtml
application/xml rdf wsdl xsl
application/yaml yaml yml
application/zip zip
audio/aac aac
audio/flac flac
audio/mpeg mp2 mp3
audio/ogg ogg
audio/opus opus
audio/x-wav wav
font/otf otf
font/ttf ttf
font/woff woff
font/woff2 woff2
image/avif avif
image/bmp bmp
image/gif gif
image/heic heic
image/jpeg jpe jpeg jpg
image/png png
image/svg+xml svg
image/tiff tif tiff
image/vnd.microsoft.icon ico
image/webp webp
message/rfc822 eml
text/css css
text/csv csv
text/html htm html
text/javascript js mjs
text/markdown markdown md
text/plain bat c h pl srt txt
text/tab-separated-values tsv
text/vtt vtt
text/x-python py
text/xml xml
video/mp4 mp4
video/mpeg mpeg mpg
video/quicktime mov qt
video/webm webm
video/x-msvideo avi
`

// contentTypes reads the lists that the AWS CLI reads. Package mime prefers the
// desktop's database, whose answers are often other ones.
var contentTypes = sync.OnceValue(func() map[string]string {
	types := map[string]string{}
	addTypes(types, commonTypes)
	for _, folder := range [...]string{"/etc", "/etc/httpd", "/etc/httpd/conf", "/etc/apache", "/etc/apache2", "/usr/local/etc"} {
		if list, err := os.ReadFile(folder + "/mime.types"); err == nil {
			addTypes(types, string(list))
		}
	}
	return types
})

func addTypes(types map[string]string, list string) {
	for line := range strings.Lines(list) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		for i := 1; i < len(words); i++ {
			types["."+words[i]] = words[0]
		}
	}
}

// guessContentType names what a compressed file holds, as the AWS CLI does: a.json.gz is JSON.
func guessContentType(name string) string {
	name = strings.ToLower(strings.TrimLeft(path.Base(name), "."))
	extension := path.Ext(name)
	switch extension {
	case ".gz", ".z", ".bz2", ".xz", ".br":
		extension = path.Ext(strings.TrimSuffix(name, extension))
	case ".tgz", ".taz", ".tz", ".tbz2", ".txz":
		extension = ".tar"
	case ".svgz":
		extension = ".svg"
	}
	return contentTypes()[extension]
}
