package handlers

import (
	"crypto/rand"
	_ "embed" // for the page
	"errors"
	"html/template"
	"net/http"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/specbot-dev/specbot/internal/server/setup"
)

const maxSetupForm = 16 << 10

//go:embed setup.html
var setupHTML string

var setupTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.New("").Parse(setupHTML)) })

// setupPage is the data of every template in setup.html.
type setupPage struct {
	Nonce, Token string
	Problem      string
	Choices      setup.Choices
	Form         setup.Form
	Settings     string
}

type setupRoutes struct{ Options }

func addSetup(router *gin.Engine, opts Options) {
	s := setupRoutes{opts}
	group := router.Group("/setup", s.guard)
	group.Match([]string{http.MethodGet, http.MethodPost}, "", s.choose)
	group.GET("/callback", s.finish)
}

// guard closes the routes once the App is set up, and where setup cannot be used.
func (s setupRoutes) guard(c *gin.Context) {
	if s.Credentials() != nil {
		http.NotFound(c.Writer, c.Request)
		c.Abort()
	} else if err := s.Setup.Available(); err != nil {
		s.show(c, http.StatusConflict, "refused", setupPage{Problem: err.Error()})
		c.Abort()
	}
}

// choose asks for what is not yet known, and then offers the form that goes to GitHub.
func (s setupRoutes) choose(c *gin.Context) {
	page := setupPage{Token: c.Query("token")}
	if !s.Setup.ValidToken(page.Token) {
		s.show(c, http.StatusForbidden, "refused", setupPage{Problem: "this page needs the link that the server printed when it last started"})
		return
	}
	c.Request.Body = http.MaxBytesReader(c.Writer, c.Request.Body, maxSetupForm)
	page.Choices = setup.Choices{
		PublicURL: c.PostForm("public_url"), Organisation: c.PostForm("organisation"), Teams: c.PostForm("teams") != "",
		Origin: c.GetHeader("Origin"),
	}
	if c.Request.Method == http.MethodGet && s.Setup.PublicURL() == "" {
		s.show(c, http.StatusOK, "address", page)
		return
	}
	// The address is checked alone first, so that a bad one leads back to its own page.
	personal, err := s.Setup.Form(setup.Choices{PublicURL: page.Choices.PublicURL, Origin: page.Choices.Origin})
	page.Form = personal
	if err != nil {
		page.Problem = err.Error()
		s.show(c, http.StatusUnprocessableEntity, "address", page)
		return
	}
	form, err := s.Setup.Form(page.Choices)
	switch {
	case err != nil:
		page.Problem = err.Error()
		s.show(c, http.StatusUnprocessableEntity, "owner", page)
	case form.Organisation == "":
		s.show(c, http.StatusOK, "owner", page)
	default:
		page.Form = form
		s.show(c, http.StatusOK, "organisation", page)
	}
}

func (s setupRoutes) finish(c *gin.Context) {
	installURL, err := s.Setup.Finish(c.Request.Context(), c.Query("state"), c.Query("code"))
	unsaved, isUnsaved := errors.AsType[*setup.UnsavedError](err)
	switch {
	case err == nil:
		s.Log.Info("the App is registered, and the bot is at work", "install", installURL)
		c.Redirect(http.StatusSeeOther, installURL)
	case errors.Is(err, setup.ErrDone):
		http.NotFound(c.Writer, c.Request)
	case errors.Is(err, setup.ErrWrongState):
		s.show(c, http.StatusForbidden, "refused", setupPage{Problem: err.Error() + "; if the server has restarted, delete the unfinished App on GitHub and open the new link"})
	case isUnsaved:
		s.Log.Error("setup is not finished", "error", err)
		s.show(c, http.StatusInternalServerError, "unsaved", setupPage{Problem: err.Error(), Settings: unsaved.Settings()})
	default:
		s.Log.Error("setup is not finished", "error", err)
		// Not 502, whose page some proxies replace with their own.
		s.show(c, http.StatusInternalServerError, "refused", setupPage{Problem: err.Error()})
	}
}

func (s setupRoutes) show(c *gin.Context, status int, name string, page setupPage) {
	page.Nonce = rand.Text()
	if page.Problem != "" {
		page.Problem = strings.ToUpper(page.Problem[:1]) + page.Problem[1:] + "."
	}
	c.Header("Content-Type", "text/html; charset=utf-8")
	c.Header("Content-Security-Policy", "default-src 'none'; img-src data:; style-src 'nonce-"+page.Nonce+"'; base-uri 'none'; frame-ancestors 'none'")
	// The address holds the token. With no-referrer, browsers would also blank a form's Origin.
	c.Header("Referrer-Policy", "strict-origin")
	c.Header("Cache-Control", "no-store")
	c.Status(status)
	if err := setupTemplate().ExecuteTemplate(c.Writer, name, page); err != nil {
		s.Log.Warn("the setup page was cut short", "error", err)
	}
}
