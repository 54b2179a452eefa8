package arrayfile

import (
	"archive/zip"
	"io"
	"path"
	"strings"
)

// listNPZ reads a zip archive of .npy files.
func (c *Catalog) listNPZ(r *io.SectionReader) error {
	archive, err := zip.NewReader(r, r.Size())
	if err != nil {
		return Malformed("the .npz archive is truncated or damaged: %v", err)
	}
	for _, member := range archive.File {
		base := path.Base(member.Name)
		if base == "data.pkl" {
			return Malformed("this is a PyTorch file, which is a pickle; load it in Python, and write the array with numpy.save")
		}
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		addedByMacOS := strings.HasPrefix(base, "._")
		if !isArray || addedByMacOS {
			continue
		}
		v, _, err := npyArray{name: name, open: member.Open}.variable()
		if err != nil {
			return err
		}
		if err := c.addTree(name, v); err != nil {
			return err
		}
	}
	if c.entered == 0 {
		return Malformed("this is a zip archive with no .npy arrays; unpack it first")
	}
	return nil
}
