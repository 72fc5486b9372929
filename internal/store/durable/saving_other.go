//go:build !linux

package durable

import "os"

func startSaving(*os.File) {}
