package api

import (
	"context"
	_ "embed"
	"errors"
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/gangway/gangway/api/internal/pages"
	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/serve/health"
	"github.com/gangway/gangway/store"
)

//go:embed openapi.yaml
var openAPI []byte

var (
	errNoRoute = web.CodeNotFound.Because("route_not_found", "There is no such route. GET /api/v1/openapi.yaml lists them.")
	errMethod  = web.CodeMethod.Because("method_not_allowed", "This route takes other methods. The Allow header lists them.")
)

// json makes a route that answers in the API's envelopes.
func (s *server) json(steps ...web.Step) gin.HandlerFunc {
	return s.door.Route(append([]web.Step{web.GrantOrigin(s.uses.Apps), web.ReadQuery}, steps...)...)
}

// routeAfter returns a function like json, whose routes all begin with the given steps.
func (s *server) routeAfter(first ...web.Step) func(...web.Step) gin.HandlerFunc {
	return func(steps ...web.Step) gin.HandlerFunc { return s.json(slices.Concat(first, steps)...) }
}

func (s *server) addRoutes(engine *gin.Engine, site *pages.Site) {
	site.AddRoutes(engine)
	noRoute := s.json(refuse(errNoRoute))
	engine.NoRoute(func(g *gin.Context) {
		if !site.ServeStray(g) {
			noRoute(g)
		}
	})
	engine.NoMethod(s.json(web.AnswerPreflight, refuse(errMethod)))
	engine.GET("/healthz", gin.WrapF(health.Live))
	engine.GET("/readyz", gin.WrapF(health.Ready(health.Check{Name: "postgres", Run: s.ping})))

	v1 := engine.Group("/api/v1")
	s.addPublicRoutes(v1)
	s.addBearerRoutes(v1)
	s.addKeyedRoutes(v1.Group("/apps/:app"))
}

func (s *server) addPublicRoutes(r gin.IRoutes) {
	r.POST("/users", s.json(s.signUp))
	r.PUT("/users", s.json(s.forgotOrReset))
	r.POST("/user-confirm-hashes", s.json(s.resend))
	r.PUT("/user-confirm-hashes/:hash", s.json(s.confirm))
	r.PUT("/confirm-codes", s.json(s.confirmByCode))
	r.POST("/address-corrections", s.json(s.correctAddress))
	r.POST("/waitlist", s.json(s.joinWaitlist))
	r.PUT("/email-changes/:token", s.json(s.confirmEmailChange))
	r.GET("/invitations/:token", s.json(s.previewInvitation))
	r.PUT("/invitations/:token", s.json(s.acceptInvitation))
	r.DELETE("/invitations/:token", s.json(s.declineInvitation))
	r.POST("/codes", s.json(s.signIn))
	r.POST("/tokens", s.json(s.issueTokens))
	r.POST("/mail-events/:provider", s.json(s.requireProvider, s.takeMailEvents))
	r.GET("/apps/:app/jwks.json", s.json(s.getJWKS))
	r.GET("/openapi.yaml", s.json(getOpenAPI))
}

func (s *server) addBearerRoutes(r gin.IRoutes) {
	me := s.routeAfter(s.requireBearer)
	member := s.routeAfter(s.requireBearer, s.openTeam)
	admin := s.routeAfter(s.requireBearer, s.openTeam, requireAdmin)

	r.DELETE("/tokens", me(s.signOut))
	r.GET("/users/me", s.json(s.getMe))
	r.PUT("/users/me", me(s.updateUser))
	r.DELETE("/users/me", me(s.eraseUser))
	r.GET("/users/me/referral-balance", me(s.getBalance))
	r.PUT("/users/me/password", me(s.changePassword))
	r.PUT("/users/me/email", me(s.askForEmailChange))
	r.GET("/users/me/sessions", me(s.listSessions))
	r.DELETE("/users/me/sessions/:uuid", me(s.endSession))
	r.GET("/users/me/invitations", me(s.listOwnInvitations))
	r.PUT("/users/me/invitations/:uuid", me(s.answerOwnInvitation(true)))
	r.DELETE("/users/me/invitations/:uuid", me(s.answerOwnInvitation(false)))
	r.DELETE("/users/me/tenants/:tenant", member(s.leaveTeam))

	r.GET("/tenants", me(s.listTeams))
	r.POST("/tenants", me(s.createTeam))
	r.GET("/tenants/:tenant", member(getTenant))
	r.PUT("/tenants/:tenant", admin(s.renameTeam))
	r.DELETE("/tenants/:tenant", admin(s.deleteTeam))
	r.GET("/tenants/:tenant/members", member(requireSightOfMembers, s.listMembers))
	s.addTeamRoutes(r, admin)
}

// addTeamRoutes adds the routes that both API keys and tenant admins may use. guard makes a route that checks for one of the two.
func (s *server) addTeamRoutes(r gin.IRoutes, guard func(...web.Step) gin.HandlerFunc) {
	r.PUT("/tenants/:tenant/members/:user", guard(s.findMember, s.setMember))
	r.DELETE("/tenants/:tenant/members/:user", guard(s.findMember, s.removeMember))
	r.GET("/tenants/:tenant/invitations", guard(s.listInvitations))
	r.POST("/tenants/:tenant/invitations", guard(s.invite))
	r.DELETE("/tenants/:tenant/invitations/:uuid", guard(s.revokeInvitation))
}

func (s *server) addKeyedRoutes(r gin.IRoutes) {
	app := s.routeAfter(s.requireKey)
	user := s.routeAfter(s.requireKey, s.findUser)
	tenant := s.routeAfter(s.requireKey, s.findTenant)

	r.GET("", app(getApp))
	r.PUT("", app(s.updateApp))
	r.GET("/keys", app(s.listKeys))
	r.GET("/stats", app(s.listStats))

	r.GET("/users", app(s.listUsers))
	r.POST("/users", app(s.createUser))
	r.GET("/users/:user", user(s.getUser))
	r.PUT("/users/:user", user(s.updateUser))
	r.DELETE("/users/:user", user(s.eraseUser))
	r.PUT("/users/:user/email", user(s.setEmail))
	r.POST("/users/:user/verification", user(s.verifyUser))
	r.DELETE("/users/:user/sessions", user(s.endAllSessions))
	r.POST("/users/:user/mails", user(s.mailUser))
	r.GET("/users/:user/jobs", user(s.listJobs))
	r.GET("/users/:user/export", user(s.exportUser))

	r.GET("/tenants", app(s.listTenants))
	r.POST("/tenants", app(s.createTenant))
	r.GET("/tenants/:tenant", tenant(getTenant))
	r.PUT("/tenants/:tenant", tenant(s.updateTenant))
	r.DELETE("/tenants/:tenant", tenant(s.deleteTenant))
	r.GET("/tenants/:tenant/members", tenant(s.listMembers))
	s.addTeamRoutes(r, tenant)

	r.GET("/waitlist", app(s.listWaitlist))
	r.POST("/waitlist/approvals", app(s.approveWaitlist))
	r.GET("/waitlist/:entry/export", app(s.exportWaitlistEntry))
	r.DELETE("/waitlist/:entry", app(s.eraseWaitlistEntry))

	r.GET("/referrals", app(s.listReferrals))
	r.POST("/referrals/:uuid/reversal", app(s.reverseReferral))
	r.GET("/referral-ledger", app(s.listLedger))
	r.GET("/referral-stats", app(s.listReferralStats))
	r.GET("/referral-ranking", app(s.rankReferrers))
	r.GET("/users/:user/referral-balance", user(s.getBalance))
	r.POST("/users/:user/referral-invites", user(s.sendReferralInvite))
	r.POST("/users/:user/referral-qualification", user(s.reportQualification))
	r.POST("/users/:user/redemptions", user(s.redeemPoints))

	r.GET("/suppressions", app(s.listSuppressions))
	r.POST("/suppressions", app(s.suppress))
	r.DELETE("/suppressions/:email", app(s.liftSuppression))

	r.GET("/tags", app(s.listTags))
	r.POST("/tags", app(s.createTag))
	r.PUT("/tags/:tag", app(s.updateTag))
	r.DELETE("/tags/:tag", app(s.deleteTag))

	r.GET("/events", app(s.listEvents))
	r.GET("/webhooks", app(s.listWebhooks))
	r.POST("/webhooks", app(s.createWebhook))
	r.PUT("/webhooks/:uuid", app(s.updateWebhook))
	r.POST("/webhooks/:uuid/rotation", app(s.rotateWebhookSecret))
	r.DELETE("/webhooks/:uuid", app(s.deleteWebhook))
}

func refuse(err error) web.Step { return func(*web.Call) error { return err } }

func getOpenAPI(c *web.Call) error {
	c.Data(http.StatusOK, "application/yaml", openAPI)
	return nil
}

// ping hides the cause of a failure, because this port is public and the cause names hosts and users.
func (s *server) ping(ctx context.Context) error {
	err := s.store.Ping(ctx)
	if err != nil && !errors.Is(err, store.ErrReadOnly) {
		return errors.New("unreachable")
	}
	return err
}
