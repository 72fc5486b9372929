package model

import (
	"strconv"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Written is a formula as the manifest has it, for messages.
type Written struct {
	// Key has its indices unrolled, as in system.diffusion[37].x37.
	Key string
	// Typed is the key that stands for it, as in system.diffusion[1].x[i], and Indices is then "i = 37".
	Typed, Indices string
	Text           string
	Formula        expr.Expr
}

// Place names the key as it was typed.
func (w Written) Place() string { return w.Typed + w.where() }

// String quotes the formula too.
func (w Written) String() string { return w.Typed + " = " + strconv.Quote(Clipped(w.Text)) + w.where() }

func (w Written) where() string {
	if w.Indices == "" {
		return ""
	}
	return " (where " + w.Indices + ")"
}

// Clipped shortens a formula for a message.
func Clipped(text string) string {
	const longest = 80
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return text
}
