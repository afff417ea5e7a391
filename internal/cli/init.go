package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/output"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [EXAMPLE [DIR]]",
		Short: "List the example studies, or write one out with its data",
		Long: `List the example studies, or write one to DIR/study.yaml with the data that it
needs. DIR defaults to the example's name. No file is ever overwritten.`,
		Example: "  fracsweep init\n  fracsweep init varicella\n  fracsweep init measles-sweep my-sweep",
		Args:    takes(0, 2),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			return exampleEntries(), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return printEntries(cmd.OutOrStdout(), exampleEntries(), "Write one out with: fracsweep init EXAMPLE [DIR]")
			}
			return writeExample(cmd.OutOrStdout(), args[0], args[len(args)-1])
		},
	}
}

func exampleEntries() []cobra.Completion {
	var entries []cobra.Completion
	for _, e := range configs.Examples() {
		entries = append(entries, cobra.CompletionWithDesc(e.Name, e.Description))
	}
	return entries
}

func writeExample(out io.Writer, name, dir string) error {
	example, err := configs.FindExample(name)
	if err != nil {
		return err
	}
	files, err := exampleFiles(example, dir)
	if err != nil {
		return err
	}
	if files, err = missingFiles(files); err != nil {
		return err
	}
	for _, f := range files {
		if err := os.MkdirAll(filepath.Dir(f.path), 0o777); err != nil {
			return err
		}
		if err := output.WriteFile(f.path, f.content, 0o666); err != nil {
			return err
		}
		fmt.Fprintln(out, "Wrote", f.path)
	}
	fmt.Fprintln(out, "Run it with: fracsweep run", filepath.Join(dir, "study.yaml"))
	return nil
}

type newFile struct {
	path    string
	content []byte
}

// exampleFiles returns an example's files, and a schema for editors that its study points to.
func exampleFiles(example configs.Example, dir string) ([]newFile, error) {
	const schema = "study.schema.json"
	var files []newFile
	err := fs.WalkDir(example.Files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(example.Files, name)
		if name == "study.yaml" {
			content = append([]byte("# yaml-language-server: $schema="+schema+"\n"), content...)
		}
		files = append(files, newFile{filepath.Join(dir, filepath.FromSlash(name)), content})
		return err
	})
	return append(files, newFile{filepath.Join(dir, schema), configs.StudySchema()}), err
}

// missingFiles leaves out the files that are there already. It refuses them all
// if one is there with other content.
func missingFiles(files []newFile) ([]newFile, error) {
	var missing []newFile
	for _, f := range files {
		if _, err := os.Lstat(f.path); errors.Is(err, fs.ErrNotExist) {
			missing = append(missing, f)
		} else if err != nil {
			return nil, fault.At(fault.Place{File: filepath.Dir(f.path)}, "cannot write in this folder (%v); name another", errors.Unwrap(err))
		} else if there, err := os.ReadFile(f.path); err != nil || !bytes.Equal(there, f.content) {
			return nil, fault.At(fault.Place{File: f.path}, "this file already exists, and init never overwrites; name another folder")
		}
	}
	return missing, nil
}
