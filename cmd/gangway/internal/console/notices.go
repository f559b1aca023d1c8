package console

// notice names what an action has done. A link holds only this name, so nobody can put words of their own on a page.
type notice string

var notices = map[notice]string{
	"retried":      "It is queued again.",
	"mailed":       "The mail is queued. Load this page again to follow it.",
	"lifted":       "The suppression is lifted. Mails that it has stopped are not sent by themselves.",
	"moved":        "The address is changed, and counts as confirmed.",
	"corrected":    "The address is changed. A confirmation is on its way to it.",
	"kept":         "The address is saved. No mail was sent.",
	"confirmed":    "The address is confirmed.",
	"signed-out":   "They are signed out everywhere.",
	"disabled":     "The account is disabled, and signed out everywhere.",
	"enabled":      "The account is enabled.",
	"invited":      "The invitation is on its way.",
	"role":         "The role is saved. Their tokens show it after the next refresh.",
	"erased":       "The person is erased.",
	"approved":     "Approved. Each of them gets a link by mail.",
	"not-approved": "Nobody was approved, because none of them is waiting.",
	"saved":        "The settings are saved.",
}
