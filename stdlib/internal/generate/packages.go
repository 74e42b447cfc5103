package main

import "strings"

// exposed lists what a cell can import. A standard package belongs here only
// if its exported names are the same on every platform that we build for.
var exposed = strings.Fields(`
	gohsi/hsi gohsi/stdlib/display

	archive/tar archive/zip bufio bytes cmp
	compress/bzip2 compress/flate compress/gzip compress/lzw compress/zlib
	container/heap container/list container/ring context
	crypto crypto/aes crypto/cipher crypto/hmac crypto/md5 crypto/rand
	crypto/sha1 crypto/sha256 crypto/sha3 crypto/sha512 crypto/subtle crypto/tls crypto/x509
	encoding encoding/ascii85 encoding/asn1 encoding/base32 encoding/base64 encoding/binary encoding/csv
	encoding/gob encoding/hex encoding/json encoding/pem encoding/xml errors flag fmt
	go/ast go/constant go/format go/parser go/printer go/scanner go/token
	hash hash/adler32 hash/crc32 hash/crc64 hash/fnv hash/maphash html html/template
	image image/color image/color/palette image/draw image/gif image/jpeg image/png
	index/suffixarray io io/fs io/ioutil iter log log/slog maps
	math math/big math/bits math/cmplx math/rand math/rand/v2 mime mime/multipart mime/quotedprintable
	net net/http net/http/cookiejar net/http/httptest net/mail net/netip net/textproto net/url
	os os/exec os/user path path/filepath
	reflect regexp regexp/syntax runtime runtime/debug runtime/metrics runtime/pprof
	slices sort strconv strings sync sync/atomic testing/fstest testing/iotest
	text/scanner text/tabwriter text/template text/template/parse time unicode unicode/utf16 unicode/utf8

	gonum.org/v1/gonum/floats gonum.org/v1/gonum/mat gonum.org/v1/gonum/optimize
	gonum.org/v1/gonum/stat gonum.org/v1/gonum/stat/distuv

	gonum.org/v1/plot gonum.org/v1/plot/font gonum.org/v1/plot/palette
	gonum.org/v1/plot/palette/brewer gonum.org/v1/plot/palette/moreland
	gonum.org/v1/plot/plotter gonum.org/v1/plot/plotutil gonum.org/v1/plot/text
	gonum.org/v1/plot/vg gonum.org/v1/plot/vg/draw gonum.org/v1/plot/vg/vgimg
	gonum.org/v1/plot/vg/vgpdf gonum.org/v1/plot/vg/vgsvg
`)

func isOwn(path string) bool { return strings.HasPrefix(path, "gohsi/") }

// identifier turns an import path into a name that no other path shares.
func identifier(path string) string {
	path = strings.TrimPrefix(path, "gonum.org/v1/")
	return strings.NewReplacer("/", "_", ".", "_", "-", "_", "~", "_").Replace(path)
}
