package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// choice is a flag that takes one of a few words, the first by default.
type choice struct {
	value   string
	allowed []string
}

func (c *choice) String() string { return c.value }

func (c *choice) Type() string { return strings.Join(c.allowed, "|") }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.allowed, word) {
		return fmt.Errorf("use one of %s%s", strings.Join(c.allowed, ", "), fault.Suggest(word, c.allowed))
	}
	c.value = word
	return nil
}

// addChoice declares a choice among the flags of cmd, with its completion.
func addChoice(cmd *cobra.Command, flags *pflag.FlagSet, name, usage string, allowed ...string) *choice {
	c := &choice{value: allowed[0], allowed: allowed}
	flags.Var(c, name, usage)
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp))
	return c
}

func addLogFlags(root *cobra.Command) {
	addChoice(root, root.PersistentFlags(), "log-level", "the least serious messages to show", "info", "debug", "warn", "error")
	addChoice(root, root.PersistentFlags(), "log-format", "the form of messages on standard error", "text", "json")
}

// newLogger returns the logger that the command's flags ask for, on standard error.
func newLogger(cmd *cobra.Command) *slog.Logger { return loggerTo(cmd.ErrOrStderr(), cmd) }

func loggerTo(out io.Writer, cmd *cobra.Command) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(cmd.Flag("log-level").Value.String())) // Every choice is a level's name.
	if logsJSON(cmd) {
		return slog.New(slog.NewJSONHandler(out, &slog.HandlerOptions{Level: level}))
	}
	return slog.New(plainHandler{out: out, level: level})
}

func logsJSON(cmd *cobra.Command) bool { return cmd.Flag("log-format").Value.String() == "json" }

// plainHandler writes records as lines for people: "warning: message key=value".
type plainHandler struct {
	out   io.Writer
	level slog.Level
	attrs string
}

func (h plainHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= h.level }

func (h plainHandler) WithGroup(string) slog.Handler { return h }

func (h plainHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	for _, a := range attrs {
		h.attrs += attrText(a)
	}
	return h
}

func (h plainHandler) Handle(_ context.Context, r slog.Record) error {
	line := r.Message + h.attrs
	switch {
	case r.Level >= slog.LevelError:
		line = "error: " + line
	case r.Level >= slog.LevelWarn:
		line = "warning: " + line
	}
	r.Attrs(func(a slog.Attr) bool {
		line += attrText(a)
		return true
	})
	_, err := io.WriteString(h.out, line+"\n")
	return err
}

func attrText(a slog.Attr) string {
	value := a.Value.Resolve().String()
	if value == "" || strings.ContainsAny(value, " \"\n") {
		return fmt.Sprintf(" %s=%q", a.Key, value)
	}
	return " " + a.Key + "=" + value
}
