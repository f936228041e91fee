package main

import (
	"fmt"
	"strings"
)

const (
	payloadBytes    = 10 << 10
	ordinaryComment = `Thanks, that matches what I see.\r\n\r\nThe due date comes from loans/renew.go, so 14 or 21 days would both be easy.`
	commandComment  = `/specify Members renew a loan online, once, unless someone else has reserved the book.`
)

// payload is an issue_comment event of GitHub's shape: a little text among
// many links. The comment must already be escaped for JSON.
func payload(number int, comment string) string {
	user := func(login string) string {
		return fmt.Sprintf(`{"login":%q,"id":1001,%s"type":"User","site_admin":false}`, login, links(12))
	}
	issueText := strings.Repeat(`Members phone the desk to renew a loan, and staff change the date by hand.\r\n`, 6)
	head := fmt.Sprintf(`{"action":"created",`+
		`"issue":{%s"id":%d,"number":%d,"title":"Renew loans online","user":%s,"labels":[],"state":"open","body":"%s"},`+
		`"comment":{%s"id":%d,"user":%s,"created_at":"2026-03-01T10:00:00Z","body":"%s"},`+
		`"repository":{"id":%d,"name":"library","full_name":"example/library","owner":%s,"html_url":"https://github.example/example/library",`,
		links(6), 9000+number, number, user("author"), issueText, links(3), 5000+number, user("maintainer"), comment, 1+number%50, user("example"))
	tail := fmt.Sprintf(`"default_branch":"main"},"sender":%s,"installation":{"id":1}}`, user("maintainer"))
	return head + links((payloadBytes-len(head)-len(tail))/len(links(1))+1) + tail
}

func links(n int) string {
	var members strings.Builder
	for i := range n {
		fmt.Fprintf(&members, `"link%02d_url":"https://api.github.example/repos/example/library/part%02d{/id}",`, i, i)
	}
	return members.String()
}
