package store

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// chain returns path and each link's target in turn. It cleans no path, because
// dir/.. is not the folder that holds dir if dir is a link.
func chain(path string) ([]string, error) {
	const mostLinks = 40 // as on Linux
	paths := []string{path}
	for range mostLinks {
		last := paths[len(paths)-1]
		next, err := os.Readlink(last)
		if err != nil {
			return paths, nil //nolint:nilerr // The last path is not a link, or does not exist yet.
		}
		if !filepath.IsAbs(next) {
			folder, _ := filepath.Split(last)
			next = folder + next
		}
		paths = append(paths, next)
	}
	return paths, fmt.Errorf("cannot write %s: its links go round in a circle", path)
}

// follow returns the file that path leads to, which need not exist.
func follow(path string) (string, error) {
	paths, err := chain(path)
	return paths[len(paths)-1], err
}

// Same reports whether two paths lead to one file, which need not exist.
func Same(a, b string) bool {
	if exists(a) || exists(b) {
		return sameExisting(a, b)
	}
	// Neither exists yet, so compare the names and the folders under which they would be made.
	a, _ = follow(a) // A circle of links is reported when it is written to.
	b, _ = follow(b)
	folderA, nameA := filepath.Split(a)
	folderB, nameB := filepath.Split(b)
	return nameA == nameB && sameExisting(folderA+".", folderB+".")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// sameExisting reports whether both paths exist, and lead to one file or folder.
func sameExisting(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// standardStream returns the standard output or error if path leads to it, and otherwise nil.
func standardStream(path string) *os.File {
	info, err := os.Stat(path)
	if err != nil {
		return nil
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		streamInfo, err := stream.Stat()
		if err == nil && os.SameFile(info, streamInfo) {
			return stream
		}
	}
	return nil
}

// isStream reports whether path leads to something that cannot be replaced: anything but a regular
// file, or a file that the program has been given open.
func isStream(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	}
	if !info.Mode().IsRegular() || standardStream(path) != nil {
		return true
	}
	paths, _ := chain(path) // Stat has ruled out a circle.
	return slices.ContainsFunc(paths, isDescriptor)
}

// isDescriptor reports whether path names one of the program's open file descriptors.
func isDescriptor(path string) bool {
	return strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
}
