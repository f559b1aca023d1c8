package api

import (
	"context"
	_ "embed"
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/gangway/gangway/internal/health"
)

//go:embed openapi.yaml
var openAPI []byte

func (s *server) addRoutes(engine *gin.Engine) {
	engine.NoRoute(s.json(dropSlashAfterLink, refuse(errNoRoute)))
	engine.NoMethod(s.json(answerPreflight, refuse(errMethod)))
	engine.GET("/healthz", gin.WrapF(health.Live))
	engine.GET("/readyz", gin.WrapF(health.Ready(health.Check{Name: "postgres", Run: s.ping})))

	for path, show := range map[string]step{"/confirm/:hash": s.confirmPage, "/invitation/:token": s.invitationPage, "/reset/:hash": s.resetPage} {
		engine.Match([]string{http.MethodGet, http.MethodHead}, path, s.html(show))
		engine.POST(path, s.html(s.admit, s.limitClient(linksPerClient), show))
	}

	v1 := engine.Group("/api/v1")
	s.addPublicRoutes(v1)
	s.addBearerRoutes(v1)
	s.addKeyedRoutes(v1.Group("/apps/:app"))
}

func (s *server) addPublicRoutes(r gin.IRoutes) {
	r.POST("/users", s.json(s.admit, s.signUp))
	r.PUT("/users", s.json(s.admit, s.forgotOrReset))
	r.POST("/user-confirm-hashes", s.json(s.resend))
	r.PUT("/user-confirm-hashes/:hash", s.json(s.admit, s.confirm))
	r.PUT("/invitations/:token", s.json(s.acceptInvitation))
	r.POST("/codes", s.json(s.admit, s.signIn))
	r.POST("/tokens", s.json(s.issueTokens))
	r.GET("/apps/:app/jwks.json", s.json(s.getJWKS))
	r.GET("/openapi.yaml", s.json(getOpenAPI))
}

func (s *server) addBearerRoutes(r gin.IRoutes) {
	me := func(last step) gin.HandlerFunc { return s.json(s.requireBearer, last) }
	admin := func(steps ...step) gin.HandlerFunc {
		return s.json(append([]step{s.requireBearer, s.findTenant, s.requireMember, requireAdmin}, steps...)...)
	}
	r.DELETE("/tokens", me(s.signOut))
	r.GET("/users/me", me(s.getUser))
	r.PUT("/users/me", me(s.updateUser))
	r.DELETE("/users/me", me(s.eraseUser))
	r.GET("/users/me/referral-balance", me(s.getBalance))
	r.GET("/tenants/:tenant", s.json(s.requireBearer, s.findTenant, s.requireMember, getTenant))
	s.addTeamRoutes(r, admin)
}

// addTeamRoutes serves API keys and tenant admins alike; guard tells them apart.
func (s *server) addTeamRoutes(r gin.IRoutes, guard func(...step) gin.HandlerFunc) {
	r.GET("/tenants/:tenant/members", guard(s.listMembers))
	r.PUT("/tenants/:tenant/members/:user", guard(s.findUser, s.setMember))
	r.DELETE("/tenants/:tenant/members/:user", guard(s.findUser, s.removeMember))
	r.GET("/tenants/:tenant/invitations", guard(s.listInvitations))
	r.POST("/tenants/:tenant/invitations", guard(s.invite))
	r.DELETE("/tenants/:tenant/invitations/:uuid", guard(s.revokeInvitation))
}

func (s *server) addKeyedRoutes(r gin.IRoutes) {
	after := func(first ...step) func(...step) gin.HandlerFunc {
		return func(steps ...step) gin.HandlerFunc { return s.json(append(first[:len(first):len(first)], steps...)...) }
	}
	app, user, tenant := after(s.requireKey), after(s.requireKey, s.findUser), after(s.requireKey, s.findTenant)

	r.GET("", app(getApp))
	r.PUT("", app(s.updateApp))
	r.GET("/keys", app(s.listKeys))

	r.GET("/users", app(s.listUsers))
	r.GET("/users/:user", user(s.getUser))
	r.PUT("/users/:user", user(s.updateUser))
	r.DELETE("/users/:user", user(s.eraseUser))
	r.GET("/users/:user/jobs", user(s.listJobs))
	r.GET("/users/:user/export", user(s.exportUser))

	r.GET("/tenants", app(s.listTenants))
	r.POST("/tenants", app(s.createTenant))
	r.GET("/tenants/:tenant", tenant(getTenant))
	r.PUT("/tenants/:tenant", tenant(s.updateTenant))
	r.DELETE("/tenants/:tenant", tenant(s.deleteTenant))
	s.addTeamRoutes(r, tenant)

	r.GET("/referrals", app(s.listReferrals))
	r.GET("/referral-ledger", app(s.listLedger))
	r.GET("/referral-stats", app(s.listReferralStats))
	r.GET("/users/:user/referral-balance", user(s.getBalance))
	r.POST("/users/:user/referral-invites", user(s.sendReferralInvite))

	r.GET("/tags", app(s.listTags))
	r.POST("/tags", app(s.createTag))
	r.PUT("/tags/:tag", app(s.updateTag))
	r.DELETE("/tags/:tag", app(s.deleteTag))

	r.GET("/webhooks", app(s.listWebhooks))
	r.POST("/webhooks", app(s.createWebhook))
	r.DELETE("/webhooks/:uuid", app(s.deleteWebhook))
}

func refuse(err error) step { return func(*call) error { return err } }

func getOpenAPI(c *call) error {
	c.Data(http.StatusOK, "application/yaml", openAPI)
	return nil
}

// ping keeps the cause, which names hosts and users, off the public port.
func (s *server) ping(ctx context.Context) error {
	if s.store.Ping(ctx) != nil {
		return errors.New("unreachable")
	}
	return nil
}
