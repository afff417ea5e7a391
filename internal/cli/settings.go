package cli

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/fracsweep/fracsweep/internal/fault"
)

const settingsFlag = "settings"

// commandLineOnly lists the flags that are not settings. A --set left in the
// environment would change every study without a word.
var commandLineOnly = []string{"help", "version", "set", settingsFlag}

// applySettings gives each flag that was not typed its value from FRACSWEEP_NAME,
// or else from the settings file. It leaves the flag's Changed false.
func applySettings(cmd *cobra.Command) error {
	v := viper.New()
	v.SetEnvPrefix("fracsweep")
	v.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	v.AutomaticEnv()
	if err := readSettings(cmd, v); err != nil {
		return err
	}
	for _, name := range flagNames(cmd) {
		flag := cmd.Flag(name)
		if flag.Changed || slices.Contains(commandLineOnly, name) || !v.IsSet(name) {
			continue
		}
		value := v.GetString(name)
		if _, isList := flag.Value.(pflag.SliceValue); isList && value == "" {
			value = strings.Join(v.GetStringSlice(name), ",")
		}
		if value == "" || flag.Value.Set(value) != nil {
			source := "FRACSWEEP_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
			if os.Getenv(source) == "" {
				source = v.ConfigFileUsed()
			}
			return fault.At(fault.Place{File: source}, "%q is not a value for %s; see \"%s --help\"", value, name, cmd.CommandPath())
		}
	}
	return nil
}

// readSettings loads the file that the user named, or the usual one if it is there.
func readSettings(cmd *cobra.Command, v *viper.Viper) error {
	path := cmd.Flag(settingsFlag).Value.String()
	if path == "" {
		path = v.GetString(settingsFlag)
	}
	if path == "" {
		dir, err := os.UserConfigDir()
		path = filepath.Join(dir, "fracsweep", "settings.yaml")
		if _, absent := os.Stat(path); err != nil || absent != nil {
			return nil
		}
	}
	v.SetConfigFile(path)
	v.SetConfigType("yaml")
	place := fault.Place{File: path}
	if err := v.ReadInConfig(); errors.Is(err, fs.ErrNotExist) {
		return fault.At(place, "there is no such settings file")
	} else if err != nil {
		return fault.At(place, "cannot read the settings: %v", err)
	}
	known := settingNames(cmd.Root())
	for _, key := range slices.Sorted(slices.Values(v.AllKeys())) {
		if !slices.Contains(known, key) {
			return fault.At(place, "unknown setting %q%s", key, fault.Suggest(key, known))
		}
	}
	return nil
}

// settingNames lists the flags of all commands, since one file serves them all.
func settingNames(root *cobra.Command) []string {
	var names []string
	for _, cmd := range root.Commands() {
		names = append(names, flagNames(cmd)...)
	}
	return slices.DeleteFunc(names, func(name string) bool { return slices.Contains(commandLineOnly, name) })
}

func flagNames(cmd *cobra.Command) []string {
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	return names
}
