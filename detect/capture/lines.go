package capture

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	utf "golang.org/x/text/encoding/unicode"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// maxLine is the limit on the bytes of a line.
const maxLine = 1 << 20

// line is one line of text. Its bytes last until the next is read.
type line struct {
	number  int // from 1
	text    []byte
	unended bool // it is the last, and has no line end
}

// eachLine visits the lines of a text in UTF-16, or in any encoding that has ASCII in it, with any line ends.
func eachLine(content *io.SectionReader, visit func(line) error) error {
	decoded, err := decode(content)
	if err != nil {
		return err
	}
	var l line
	lines := bufio.NewScanner(decoded)
	lines.Buffer(make([]byte, 1<<16), maxLine)
	lines.Split(splitAfterLineEnd)
	for lines.Scan() {
		text := bytes.TrimRight(lines.Bytes(), "\r\n")
		l.number++
		l.unended = len(text) == len(lines.Bytes())
		l.text = bytes.TrimPrefix(text, []byte("\ufeff")) // a byte order mark
		if err := visit(l); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return check.Errorf(check.ErrTooLarge, "line %d is longer than the limit of %d bytes; want one line for each row", l.number+1, maxLine)
	}
	return lines.Err()
}

// splitAfterLineEnd is a [bufio.SplitFunc] for lines that end with CR, LF or both. Each line keeps its end.
func splitAfterLineEnd(data []byte, atEOF bool) (advance int, token []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		advance = len(data)
	case end < 0:
		return 0, nil, nil
	case string(data[end:]) == "\r" && !atEOF: // A line feed may still follow.
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		advance = end + 2
	default:
		advance = end + 1
	}
	return advance, data[:advance], nil
}

// decode returns a reader of the content from its start, which turns UTF-16 into UTF-8.
func decode(content *io.SectionReader) (io.Reader, error) {
	r := bufio.NewReader(io.NewSectionReader(content, 0, content.Size()))
	head, _ := r.Peek(4) // A short file has fewer bytes, and any other error comes again.
	if len(head) == 4 && (string(head[:2]) == "\x00\x00" || string(head[2:]) == "\x00\x00") {
		return nil, arrayfile.Malformed("the text is in UTF-32, or is no text; save it as UTF-8 or UTF-16, or give packed bits a name that ends in .bin")
	}
	switch check.UTF16Order(head) {
	case binary.LittleEndian:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM).NewDecoder().Reader(r), nil
	case binary.BigEndian:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM).NewDecoder().Reader(r), nil
	}
	return r, nil
}

// separators are what may stand between fields. A comma comes after those that may be used with a
// decimal comma, and a space stands for any run of spaces and tabs.
const separators = ";\t|, "

// fields appends the fields of a line to dst. A separator between double quotes does not end a field.
func (l line) fields(dst [][]byte, separator byte) [][]byte {
	if separator == ' ' {
		return append(dst, bytes.Fields(l.text)...)
	}
	start, quoted := 0, false
	for i, b := range l.text {
		if b == '"' {
			quoted = !quoted
		}
		if b == separator && !quoted {
			dst = append(dst, l.text[start:i])
			start = i + 1
		}
	}
	return append(dst, l.text[start:])
}

// spreadsheetError matches a first cell such as #N/A, which starts like a comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?]|#+"?[,;\t])`)

// isRemark reports whether a line is a comment, or has nothing but separators. A semicolon that starts a
// comment is followed by a space and a word, as sigrok writes it.
func (l line) isRemark() bool {
	text := bytes.TrimLeft(l.text, separators+"\"\x1a") // The byte 0x1a ends a file under DOS.
	if len(text) == 0 || text[0] == '%' {
		return true
	}
	if text[0] == '#' {
		return !spreadsheetError.Match(text)
	}
	return bytes.HasPrefix(l.text, []byte("; ")) && unicode.IsLetter(rune(text[0]))
}

// bare returns a field without the spaces and quotes around it.
func bare(field []byte) string {
	return strings.TrimFunc(string(field), func(r rune) bool { return unicode.IsSpace(r) || r == '"' || r == '\'' })
}

var plainNumber = strings.NewReplacer(",", ".", "−", "-", "–", "-")

// valueOf reads a field as a number, which may have a decimal comma. It also takes words for the two levels.
func valueOf(field []byte) (value float64, ok bool) {
	if len(field) == 1 && (field[0] == '0' || field[0] == '1') { // as nearly all are
		return float64(field[0] - '0'), true
	}
	text := strings.ToLower(bare(field))
	switch text {
	case "true", "high", "h":
		return 1, true
	case "false", "low", "l":
		return 0, true
	}
	value, err := strconv.ParseFloat(plainNumber.Replace(text), 64)
	return value, err == nil
}

// isLevel reports whether a field is 0, 1 or -1.
func isLevel(field []byte) bool {
	value, ok := valueOf(field)
	return ok && (value == 0 || value == 1 || value == -1)
}
