package model

import "time"

// SetTimeout shortens the wait for an answer.
func SetTimeout(c Client, timeout time.Duration) { c.(*client).timeout = timeout }
