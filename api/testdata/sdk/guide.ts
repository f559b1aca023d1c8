// The requests of docs/guide.md, typed by `openapi-typescript openapi.yaml -o gangway.d.ts`. The tests compile this file.
import createClient from 'openapi-fetch';
import type { components, paths } from './gangway';

type User = components['schemas']['User'];

/** items returns the records of an answer, or throws its first problem. */
async function items<T>(request: Promise<{ data?: { items: T[] }; error?: components['schemas']['Errors'] }>): Promise<T[]> {
  const { data, error } = await request;
  if (!data) throw new Error(error?.errors[0].reason);
  return data.items;
}

export async function guide(baseUrl: string, app: string, writeKey: string, token: (address: string) => Promise<string>): Promise<void> {
  const open = createClient<paths>({ baseUrl });
  const keyed = createClient<paths>({ baseUrl, headers: { 'x-client-id': app, 'x-api-key-type': 'write', 'x-api-key': writeKey } });
  const password = 'seven herons at dawn';
  const form = { appUuid: app, password, passwordConfirmation: password, acceptedTermsAndConditions: true, acceptedDataPrivacy: true };

  async function signUp(body: Omit<components['schemas']['SignUp'], keyof typeof form>): Promise<User> {
    return (await items(open.POST('/api/v1/users', { params: { query: { language: 'en' } }, body: { ...form, ...body } })))[0];
  }

  async function signIn(email: string): Promise<typeof open> {
    const redirectUri = 'http://localhost:3000/callback';
    const [{ nextAction }] = await items(open.POST('/api/v1/codes', { body: { appUuid: app, email, password, redirectUri } }));
    const code = new URL(nextAction.url).searchParams.get('code') ?? '';
    const [tokens] = await items(open.POST('/api/v1/tokens', { body: { client_id: app, code, redirect_uri: redirectUri } }));
    return createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${tokens.accessToken}` } });
  }

  // Sign up and confirm
  const mira = await signUp({ email: 'mira@example.com', name: 'Mira Holt', tenantName: 'Crew' });
  const tenant = mira.tenantsAsAdmin[0].tenant.uuid;
  await open.PUT('/api/v1/user-confirm-hashes/{hash}', { params: { path: { hash: await token(mira.email) } }, body: { appUuid: app } });
  const inTenant = { path: { app, tenant } };
  await keyed.PUT('/api/v1/apps/{app}/tenants/{tenant}', { params: inTenant, body: { name: 'Night Shift' } });

  // Invite
  const noor = 'noor@example.com';
  await keyed.POST('/api/v1/apps/{app}/tenants/{tenant}/invitations', { params: inTenant, body: { email: noor, role: 'user', language: 'de' } });
  await signUp({ email: noor, invitationToken: await token(noor) });
  const members = await items(keyed.GET('/api/v1/apps/{app}/tenants/{tenant}/members', { params: inTenant }));
  console.log(members.map((member) => member.email + ' ' + member.role));
  const { error } = await keyed.DELETE('/api/v1/apps/{app}/tenants/{tenant}/members/{user}', { params: { path: { app, tenant, user: mira.email } } });
  console.log(error?.errors[0].reason);

  // Let teams run themselves
  const [byMira, byNoor] = [await signIn(mira.email), await signIn(noor)];
  const [team] = await items(byMira.POST('/api/v1/tenants', { body: { name: 'Day Shift' } }));
  const inTeam = { path: { tenant: team.uuid } };
  await byMira.POST('/api/v1/tenants/{tenant}/invitations', { params: inTeam, body: { email: noor } });
  const [offer] = await items(open.GET('/api/v1/invitations/{token}', { params: { path: { token: await token(noor) }, query: { appUuid: app } } }));
  console.log(offer.tenantName, offer.inviterName?.toUpperCase(), offer.hasAccount);
  const [{ uuid }] = await items(byNoor.GET('/api/v1/users/me/invitations'));
  await byNoor.PUT('/api/v1/users/me/invitations/{uuid}', { params: { path: { uuid } } });
  console.log((await items(byNoor.GET('/api/v1/tenants'))).map((own) => own.name + ': ' + own.role));
  await byNoor.DELETE('/api/v1/users/me/tenants/{tenant}', { params: inTeam });
  await byMira.PUT('/api/v1/tenants/{tenant}', { params: inTeam, body: { name: 'Late Shift' } });
  await byMira.DELETE('/api/v1/tenants/{tenant}', { params: inTeam });

  // Change an address or a password
  await byNoor.PUT('/api/v1/users/me/email', { body: { email: 'noor@work.example', currentPassword: password } });
  await open.PUT('/api/v1/email-changes/{token}', { params: { path: { token: await token('noor@work.example') } }, body: { appUuid: app } });
  console.log((await items(byNoor.GET('/api/v1/users/me/sessions'))).map((session) => session.isCurrent));
  const next = 'nine cranes at dusk';
  await byNoor.PUT('/api/v1/users/me/password', { body: { currentPassword: password, password: next, passwordConfirmation: next } });
  await signUp({ email: 'sam@exmaple.com' });
  await open.POST('/api/v1/address-corrections', { body: { appUuid: app, email: 'sam@exmaple.com', password, newEmail: 'sam@example.com' } });

  // Help a user
  const inApp = { path: { app } };
  await keyed.POST('/api/v1/apps/{app}/users', { params: inApp, body: { email: 'jo@example.com', name: 'Jo Müller', externalId: 'crm-42', metadata: { plan: 'gold' } } });
  const [jo] = await items(keyed.GET('/api/v1/apps/{app}/users', { params: { ...inApp, query: { q: 'MÜLL', emailVerified: false } } }));
  const aboutJo = { path: { app, user: jo.uuid } };
  await keyed.PUT('/api/v1/apps/{app}/users/{user}/email', { params: aboutJo, body: { email: 'jo@work.example' } });
  console.log((await items(keyed.POST('/api/v1/apps/{app}/users/{user}/verification', { params: aboutJo })))[0].metadata?.plan);
  await keyed.DELETE('/api/v1/apps/{app}/users/{user}/sessions', { params: aboutJo });
  await keyed.POST('/api/v1/apps/{app}/users/{user}/mails', { params: aboutJo, body: { kind: 'reset' } });
  const [sent] = await items(keyed.POST('/api/v1/apps/{app}/tenants/{tenant}/invitations', { params: inTenant, body: { email: 'jo@work.example', sendMail: false } }));
  console.log(sent.link?.includes('/invitation/'));
  const events = await items(keyed.GET('/api/v1/apps/{app}/events', { params: { ...inApp, query: { user: jo.uuid } } }));
  console.log(events.map((event) => event.type + ' by ' + event.actor.type));

  // Refer
  const aboutMira = { path: { app, user: mira.uuid } };
  await keyed.PUT('/api/v1/apps/{app}', { params: inApp, body: { referralReward: 10 } });
  await keyed.POST('/api/v1/apps/{app}/users/{user}/referral-invites', { params: aboutMira, body: { email: 'ida@example.com' } });
  const ida = await signUp({ email: 'ida@example.com', referrer: mira.referralCode });
  console.log((await items(keyed.GET('/api/v1/apps/{app}/users/{user}/referral-balance', { params: aboutMira })))[0].points.toFixed());
  const rejected = await items(keyed.GET('/api/v1/apps/{app}/referrals', { params: { ...inApp, query: { status: 'rejected' } } }));
  console.log(rejected.some((referral) => referral.reason === 'self_referral'));
  const stats = await items(keyed.GET('/api/v1/apps/{app}/referral-stats', { params: { ...inApp, query: { groupBy: 'campaign', campaign: 'spring' } } }));
  console.log(stats.map((row) => row.signUps - row.confirmations));

  // Pay referrers after a purchase
  await keyed.PUT('/api/v1/apps/{app}', { params: inApp, body: { referralQualifiesOn: 'event', refereeReward: 20, referralHoldSeconds: 2592000 } });
  const lena = await signUp({ email: 'lena@example.com', referrer: mira.referralCode });
  const [referral] = await items(keyed.POST('/api/v1/apps/{app}/users/{user}/referral-qualification', { params: { path: { app, user: lena.uuid } } }));
  console.log((await items(keyed.GET('/api/v1/apps/{app}/referral-ranking', { params: inApp }))).map((row) => row.rank.toFixed() + ' ' + row.email));
  const [payout] = await items(keyed.POST('/api/v1/apps/{app}/users/{user}/redemptions', { params: aboutMira, body: { points: 10, reference: 'payout-1' } }));
  console.log(payout.kind === 'redemption');
  await keyed.POST('/api/v1/apps/{app}/referrals/{uuid}/reversal', { params: { path: { app, uuid: referral.uuid } }, body: { reason: 'refund' } });

  // Launch with a waitlist
  await keyed.PUT('/api/v1/apps/{app}', { params: inApp, body: { signUp: 'waitlist' } });
  await open.POST('/api/v1/waitlist', { body: { appUuid: app, email: 'kai@example.com', referrer: mira.referralCode } });
  console.log((await items(keyed.POST('/api/v1/apps/{app}/waitlist/approvals', { params: inApp, body: { count: 1 } })))[0].approved.toFixed());
  await signUp({ email: 'kai@example.com', invitationToken: await token('kai@example.com') });
  console.log((await items(keyed.GET('/api/v1/apps/{app}/waitlist', { params: inApp }))).map((entry) => entry.email + ' ' + entry.status));

  // Export and erase
  const aboutIda = { path: { app, user: ida.uuid } };
  console.log((await items(keyed.GET('/api/v1/apps/{app}/users/{user}/export', { params: aboutIda })))[0].consents.map((consent) => consent.document));
  await keyed.DELETE('/api/v1/apps/{app}/users/{user}', { params: aboutIda });
  console.log((await items(keyed.GET('/api/v1/apps/{app}/referral-ledger', { params: inApp }))).map((entry) => entry.points));

  // The types must also refuse what is wrong.
  // @ts-expect-error there is no such field
  console.log(jo.emial);
  // @ts-expect-error a user may have no name
  console.log(jo.name.length);
  // @ts-expect-error there is no such event
  console.log(events[0].type === 'user.born');
  // @ts-expect-error there is no such kind
  await keyed.POST('/api/v1/apps/{app}/users/{user}/mails', { params: aboutJo, body: { kind: 'postcard' } });
}
