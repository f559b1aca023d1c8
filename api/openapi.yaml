openapi: '3.0.3'
info:
  title: Gangway
  version: '1'
  description: |
    Sign-up and onboarding, compatible with the Userdocks API.

    A body is one JSON object in UTF-8, of at most 64 KiB. Unknown fields and query parameters are ignored; answers
    to a key or token name them in the header Gangway-Ignored. For an optional field, null and "" mean absent.
    Ids are taken in any letter case, with or without a prefix such as app_.
    An error answer lists every problem of the request. Later releases may add fields to any answer, and values such as types of event.
servers: [{url: /, description: The Gangway that serves this document}]
security: [] # a route is public unless it says otherwise
paths:
  /api/v1/users:
    post:
      operationId: signUp
      tags: [Sign-up]
      summary: Sign up
      description: |
        A 201 means that the user and all jobs that follow are stored.
        With the setting hideAccounts, a caller without a key gets 202 and no items, whether or not the address is taken.
      parameters:
        - {name: language, in: query, required: true, description: 'BCP 47, such as en, de-AT or pt_BR', schema: {type: string}}
        - {name: type, in: query, description: '"invitation" requires invitationTenantUuid; anything else means "confirmation"', schema: {type: string}}
        - {name: invitationTenantUuid, in: query, description: A tenant that has an open invitation to this address, schema: {type: string}}
        - {name: Idempotency-Key, in: header, description: The same key and request within 24 hours get the first answer again, schema: {type: string, maxLength: 255}}
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SignUp'}}}}
      responses:
        '201': {$ref: '#/components/responses/Users'}
        '202': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    put:
      operationId: forgotOrReset
      tags: [Sign-in]
      summary: 'Ask for a reset link, or use one'
      description: |
        With an address alone: mails a link if it has an account, and answers with no items either way.
        With confirmHash: sets the password, proves the address and ends all sign-ins.
      parameters: [{$ref: '#/components/parameters/language'}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                appUuid: {type: string, description: May be left out when the Origin header is registered}
                email: {type: string, description: Required when asking}
                confirmHash: {type: string}
                password: {type: string}
                passwordConfirmation: {type: string}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/user-confirm-hashes:
    post:
      operationId: resend
      tags: [Sign-up]
      summary: Mail a new confirmation link
      description: The answer is the same for known and unknown addresses. Earlier links stay valid.
      parameters: [{$ref: '#/components/parameters/language'}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email]
              properties:
                appUuid: {type: string, description: May be left out when the Origin header is registered}
                email: {type: string}
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/user-confirm-hashes/{hash}':
    parameters: [{$ref: '#/components/parameters/hash'}]
    put:
      operationId: confirm
      tags: [Sign-up]
      summary: Confirm an address
      description: Repeating it is harmless.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                appUuid: {type: string, description: May be left out when the Origin header is registered}
                password: {type: string, description: 'Alone, it must be the one chosen at sign-up'}
                passwordConfirmation: {type: string, description: 'With this, password replaces the one chosen at sign-up'}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/confirm-codes:
    put:
      operationId: confirmByCode
      tags: [Sign-up]
      summary: Confirm an address by the code in the mail
      description: A code lasts 15 minutes. An address gets 5 wrong ones in 24 hours.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, code]
              properties:
                appUuid: {type: string, description: May be left out when the Origin header is registered}
                email: {type: string}
                code: {type: string, description: 'Six digits; spaces and a dash are ignored'}
                password: {type: string, description: 'Alone, it must be the one chosen at sign-up'}
                passwordConfirmation: {type: string, description: 'With this, password replaces the one chosen at sign-up'}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/address-corrections:
    post:
      operationId: correctAddress
      tags: [Sign-up]
      summary: Correct the mistyped address of an unconfirmed account
      description: 'The links to the old address die, and a confirmation goes to the new one. With hideAccounts it needs a key of the app, or answers 403 accounts_hidden.'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, password, newEmail]
              properties:
                appUuid: {type: string, description: May be left out when the Origin header is registered}
                email: {type: string}
                password: {type: string}
                newEmail: {type: string}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/waitlist:
    post:
      operationId: joinWaitlist
      tags: [Waitlist]
      summary: Join the waitlist
      description: 'The answer is the same for a new address, a listed one and one with an account. Needs the setting signUp to be waitlist.'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email]
              properties:
                appUuid: {type: string, description: May be left out when the Origin header is registered}
                email: {type: string}
                referrer: {type: string, nullable: true, maxLength: 200, description: It is kept for the sign-up}
                language: {type: string, description: 'Also in the query. Default: the app''s'}
      responses:
        '202': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/email-changes/{token}':
    parameters: [{$ref: '#/components/parameters/token'}]
    put:
      operationId: confirmEmailChange
      tags: [Users]
      summary: Confirm a new address
      description: 'The links to the old address die, and it gets a notice with a link that undoes the change. Repeating it is harmless.'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                appUuid: {type: string, description: May be left out when the Origin header is registered}
                currentPassword: {type: string, description: 'If it is given, it must be the account''s'}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/invitations/{token}':
    parameters: [{$ref: '#/components/parameters/token'}]
    get:
      operationId: previewInvitation
      tags: [Tenants]
      summary: Read an open invitation
      parameters:
        - {$ref: '#/components/parameters/appUuid'}
      responses:
        '200': {$ref: '#/components/responses/InvitationPreviews'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: declineInvitation
      tags: [Tenants]
      summary: Decline an invitation
      parameters:
        - {$ref: '#/components/parameters/appUuid'}
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    put:
      operationId: acceptInvitation
      tags: [Tenants]
      summary: Accept an invitation as a confirmed user
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, properties: {appUuid: {type: string, description: May be left out when the Origin header is registered}}}
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/codes:
    post:
      operationId: signIn
      tags: [Sign-in]
      summary: Sign in
      description: The code lasts 60 seconds and works once.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, password, redirectUri]
              properties:
                appUuid: {type: string, description: May be left out when the Origin header is registered}
                email: {type: string}
                password: {type: string}
                redirectUri: {type: string, description: One of the app's redirectUrls}
                state: {type: string}
                codeChallenge: {type: string, description: 'PKCE; also as code_challenge. Required if the app has requirePkce.'}
                codeChallengeMethod: {type: string, enum: [S256]}
      responses:
        '201': {$ref: '#/components/responses/Codes'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/tokens:
    post:
      operationId: issueTokens
      tags: [Sign-in]
      summary: Trade a code or a refresh token for tokens
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                client_id: {type: string, description: May be left out when the Origin header is registered}
                grant_type: {type: string, description: 'authorization_code; ignored with a refresh_token'}
                code: {type: string}
                redirect_uri: {type: string}
                state: {type: string}
                code_verifier: {type: string}
                refresh_token: {type: string}
                nonce: {type: string, description: Echoed in the id token}
                scope: {type: string, description: Echoed in the access token}
                service: {type: string, description: Ignored}
                auth_time: {type: string, description: Ignored}
      responses:
        '201': {$ref: '#/components/responses/Tokens'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: signOut
      tags: [Sign-in]
      summary: Sign out
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/jwks.json':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: getJwks
      tags: [Sign-in]
      summary: Get the keys that verify the app's tokens
      responses:
        '200': {description: A JWK set, content: {application/json: {schema: {$ref: '#/components/schemas/KeySet'}}}}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/users/me:
    get:
      operationId: getMe
      tags: [Users]
      summary: Get the signed-in user
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    put:
      operationId: updateMe
      tags: [Users]
      summary: Change the signed-in user
      security: [{bearer: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/UserChange'}}}}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: eraseMe
      tags: [Users]
      summary: Erase the signed-in user
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/users/me/referral-balance:
    get:
      operationId: getMyBalance
      tags: [Referrals]
      summary: Get the signed-in user's balance
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Balances'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/users/me/password:
    put:
      operationId: changeMyPassword
      tags: [Users]
      summary: Change the password
      description: 'It ends the other sign-ins, and mails a notice.'
      security: [{bearer: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [currentPassword, password, passwordConfirmation]
              properties:
                currentPassword: {type: string}
                password: {type: string}
                passwordConfirmation: {type: string}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/users/me/email:
    put:
      operationId: askForEmailChange
      tags: [Users]
      summary: Ask for another address
      description: 'It mails a link to that address, whether or not it is free. Nothing changes yet. Needs the setting selfService.'
      security: [{bearer: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, currentPassword]
              properties:
                email: {type: string}
                currentPassword: {type: string}
      responses:
        '202': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/users/me/sessions:
    get:
      operationId: listMySessions
      tags: [Sign-in]
      summary: 'List the user''s sign-ins'
      security: [{bearer: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Sessions'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/users/me/sessions/{uuid}':
    parameters: [{$ref: '#/components/parameters/uuid'}]
    delete:
      operationId: endMySession
      tags: [Sign-in]
      summary: End one of them
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/users/me/invitations:
    get:
      operationId: listMyInvitations
      tags: [Tenants]
      summary: List the open invitations to the user
      security: [{bearer: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/users/me/invitations/{uuid}':
    parameters: [{$ref: '#/components/parameters/uuid'}]
    put:
      operationId: acceptMyInvitation
      tags: [Tenants]
      summary: Accept one of them
      description: Needs the setting selfService.
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: declineMyInvitation
      tags: [Tenants]
      summary: Decline one of them
      description: Needs the setting selfService.
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/users/me/tenants/{tenant}':
    parameters: [{$ref: '#/components/parameters/tenant'}]
    delete:
      operationId: leaveTenant
      tags: [Tenants]
      summary: Leave a tenant
      description: Its last admin is refused. Needs the setting selfService.
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  /api/v1/tenants:
    get:
      operationId: listMyTenants
      tags: [Tenants]
      summary: 'List the user''s tenants'
      security: [{bearer: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/OwnTenants'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    post:
      operationId: createMyTenant
      tags: [Tenants]
      summary: 'Create a tenant, and be its admin'
      description: Needs the setting selfService.
      security: [{bearer: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string, maxLength: 200}
      responses:
        '201': {$ref: '#/components/responses/OwnTenants'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/tenants/{tenant}':
    parameters: [{$ref: '#/components/parameters/tenant'}]
    get:
      operationId: getMyTenant
      tags: [Tenants]
      summary: 'Get a tenant, as its member'
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Tenants'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    put:
      operationId: renameTenantAsAdmin
      tags: [Tenants]
      summary: 'Rename a tenant, as its admin'
      description: Needs the setting selfService.
      security: [{bearer: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string, maxLength: 200}
      responses:
        '200': {$ref: '#/components/responses/OwnTenants'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: deleteTenantAsAdmin
      tags: [Tenants]
      summary: 'Delete a tenant, as its admin'
      description: Needs the setting selfService.
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/tenants/{tenant}/members':
    parameters: [{$ref: '#/components/parameters/tenant'}]
    get:
      operationId: listMembersAsAdmin
      tags: [Tenants]
      summary: 'List members, as the tenant''s admin'
      description: With the setting membersSeeMembers, any member may.
      security: [{bearer: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Members'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/tenants/{tenant}/members/{user}':
    parameters: [{$ref: '#/components/parameters/tenant'}, {$ref: '#/components/parameters/user'}]
    put:
      operationId: setMemberAsAdmin
      tags: [Tenants]
      summary: 'Change a member''s role, as the tenant''s admin'
      security: [{bearer: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, required: [role], properties: {role: {$ref: '#/components/schemas/Role'}}}}}
      responses:
        '200': {$ref: '#/components/responses/Members'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: removeMemberAsAdmin
      tags: [Tenants]
      summary: 'Remove a member, as the tenant''s admin'
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/tenants/{tenant}/invitations':
    parameters: [{$ref: '#/components/parameters/tenant'}]
    get:
      operationId: listInvitationsAsAdmin
      tags: [Tenants]
      summary: 'List invitations, as the tenant''s admin'
      security: [{bearer: []}]
      parameters:
        - {name: status, in: query, schema: {type: string, enum: [pending, accepted, revoked, expired]}}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    post:
      operationId: inviteAsAdmin
      tags: [Tenants]
      summary: 'Invite, or renew the open invitation, as the tenant''s admin'
      security: [{bearer: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Invite'}}}}
      responses:
        '201': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/tenants/{tenant}/invitations/{uuid}':
    parameters: [{$ref: '#/components/parameters/tenant'}, {$ref: '#/components/parameters/uuid'}]
    delete:
      operationId: revokeInvitationAsAdmin
      tags: [Tenants]
      summary: 'Revoke an invitation, as the tenant''s admin'
      security: [{bearer: []}]
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: getApp
      tags: [Apps]
      summary: Get the app's settings
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Apps'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    put:
      operationId: updateApp
      tags: [Apps]
      summary: Change the app's settings
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/AppChange'}}}}
      responses:
        '200': {$ref: '#/components/responses/Apps'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/keys':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listKeys
      tags: [Sign-in]
      summary: 'Get the keys that verify the app''s tokens, as PEM'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/AppKeys'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listUsers
      tags: [Users]
      summary: List users
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {name: email, in: query, schema: {type: string}}
        - {name: referralCode, in: query, description: Finds its owner, schema: {type: string}}
        - {name: referrer, in: query, description: A code or campaign given at sign-up, schema: {type: string}}
        - {name: tag, in: query, description: An id or a name, schema: {type: string}}
        - {name: q, in: query, description: 'Part of the address or of a name, in any letter case', schema: {type: string, maxLength: 300}}
        - {name: externalId, in: query, schema: {type: string}}
        - {name: emailVerified, in: query, schema: {type: boolean}}
        - {name: isDisabled, in: query, schema: {type: boolean}}
        - {name: createdAfter, in: query, description: 'A time in RFC 3339, or a day', schema: {type: string}}
        - {name: createdBefore, in: query, description: 'A time in RFC 3339, or a day', schema: {type: string}}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    post:
      operationId: createUser
      tags: [Users]
      summary: 'Create a user, with a first tenant'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/NewUser'}}}}
      responses:
        '201': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    get:
      operationId: getUser
      tags: [Users]
      summary: Get a user
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    put:
      operationId: updateUser
      tags: [Users]
      summary: Change a user
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/UserChange'}}}}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: eraseUser
      tags: [Users]
      summary: Erase a user
      description: Refused with last_admin if a tenant would keep members but no admin.
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/email':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    put:
      operationId: setEmail
      tags: [Users]
      summary: 'Change a user''s address at once'
      description: All links to earlier addresses die. Those get no notice.
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email]
              properties:
                email: {type: string}
                emailVerified: {type: boolean, description: 'Unless this is true, the user must confirm the address, and is mailed a link'}
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/verification':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    post:
      operationId: verifyUser
      tags: [Users]
      summary: Mark the address as proven
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Users'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/sessions':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    delete:
      operationId: endSessions
      tags: [Sign-in]
      summary: Sign a user out everywhere
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/mails':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    post:
      operationId: mailUser
      tags: [Users]
      summary: Mail a confirmation or reset link
      description: No rate limit applies.
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [kind]
              properties:
                kind: {type: string, enum: [confirmation, reset]}
                language: {type: string, description: 'Default: the user''s'}
      responses:
        '201': {$ref: '#/components/responses/Jobs'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/jobs':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    get:
      operationId: listJobs
      tags: [Users]
      summary: List a user's jobs
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Jobs'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/export':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    get:
      operationId: exportUser
      tags: [Users]
      summary: Export all that is stored about a user
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Exports'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/tenants':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listTenants
      tags: [Tenants]
      summary: List tenants
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Tenants'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    post:
      operationId: createTenant
      tags: [Tenants]
      summary: Create a tenant
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [name], properties: {name: {type: string, maxLength: 200}, metadata: {$ref: '#/components/schemas/MetadataChange'}}}
      responses:
        '201': {$ref: '#/components/responses/Tenants'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/tenants/{tenant}':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/tenant'}]
    get:
      operationId: getTenant
      tags: [Tenants]
      summary: Get a tenant
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Tenants'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    put:
      operationId: updateTenant
      tags: [Tenants]
      summary: Rename or disable a tenant
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, properties: {name: {type: string, maxLength: 200}, isDisabled: {type: boolean}, metadata: {$ref: '#/components/schemas/MetadataChange'}}}
      responses:
        '200': {$ref: '#/components/responses/Tenants'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: deleteTenant
      tags: [Tenants]
      summary: 'Delete a tenant; its users stay'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/tenants/{tenant}/members':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/tenant'}]
    get:
      operationId: listMembers
      tags: [Tenants]
      summary: List members
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Members'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/tenants/{tenant}/members/{user}':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/tenant'}, {$ref: '#/components/parameters/user'}]
    put:
      operationId: setMember
      tags: [Tenants]
      summary: Add a member or change their role
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, required: [role], properties: {role: {$ref: '#/components/schemas/Role'}}}}}
      responses:
        '200': {$ref: '#/components/responses/Members'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: removeMember
      tags: [Tenants]
      summary: Remove a member
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/tenants/{tenant}/invitations':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/tenant'}]
    get:
      operationId: listInvitations
      tags: [Tenants]
      summary: List invitations
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {name: status, in: query, schema: {type: string, enum: [pending, accepted, revoked, expired]}}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    post:
      operationId: invite
      tags: [Tenants]
      summary: 'Invite, or renew the open invitation'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Invite'}}}}
      responses:
        '201': {$ref: '#/components/responses/NewInvitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/tenants/{tenant}/invitations/{uuid}':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/tenant'}, {$ref: '#/components/parameters/uuid'}]
    delete:
      operationId: revokeInvitation
      tags: [Tenants]
      summary: Revoke an invitation
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Invitations'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/mail-events/{provider}':
    post:
      operationId: takeMailEvents
      tags: [Mail]
      summary: Take a mail provider's reports of deliveries, bounces and complaints
      description: 'The body is the provider''s own, of up to 4 MiB. Without GANGWAY_MAIL_EVENTS_SECRET the answer is 404.'
      security: [{mailEvents: []}]
      parameters: [{name: provider, in: path, required: true, schema: {type: string, enum: [ses, postmark, mailgun, sendgrid, resend]}}]
      responses:
        '200': {$ref: '#/components/responses/MailEvents'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/suppressions':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listSuppressions
      summary: List the addresses that get no mail which they have not asked for
      tags: [Mail]
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {name: email, in: query, description: It also finds an erased address, schema: {type: string}}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Suppressions'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    post:
      operationId: suppress
      summary: Suppress an address; one that is suppressed keeps its reason
      tags: [Mail]
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email]
              properties:
                email: {type: string}
                reason: {$ref: '#/components/schemas/SuppressionReason'}
      responses:
        '201': {$ref: '#/components/responses/Suppressions'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/suppressions/{email}':
    parameters: [{$ref: '#/components/parameters/app'}, {name: email, in: path, required: true, schema: {type: string}}]
    delete:
      operationId: liftSuppression
      summary: Lift a suppression
      tags: [Mail]
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Suppressions'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/waitlist':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listWaitlist
      tags: [Waitlist]
      summary: List the waitlist in its order
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {name: status, in: query, schema: {type: string, enum: [waiting, approved, signed_up]}}
        - {name: email, in: query, schema: {type: string}}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/WaitlistEntries'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/waitlist/approvals':
    parameters: [{$ref: '#/components/parameters/app'}]
    post:
      operationId: approveWaitlist
      tags: [Waitlist]
      summary: 'Approve addresses, or the next in line'
      description: 'Workers mail each a link that admits it. Send emails or count.'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                emails: {type: array, maxItems: 1000, items: {type: string}, description: An address that is not on the list is added}
                count: {type: integer, minimum: 1, maximum: 100000}
                language: {type: string, description: 'For the addresses that are added. Default: the app''s'}
      responses:
        '202': {$ref: '#/components/responses/WaitlistApprovals'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/waitlist/{entry}':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/entry'}]
    delete:
      operationId: eraseWaitlistEntry
      tags: [Waitlist]
      summary: Erase an entry and its links
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/waitlist/{entry}/export':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/entry'}]
    get:
      operationId: exportWaitlistEntry
      tags: [Waitlist]
      summary: Get all that is stored about an entry
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/WaitlistExports'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/referrals':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listReferrals
      tags: [Referrals]
      summary: List referrals
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {name: userUuid, in: query, description: Who was referred, schema: {type: string}}
        - {$ref: '#/components/parameters/referrerUuid'}
        - {$ref: '#/components/parameters/campaign'}
        - {$ref: '#/components/parameters/referralStatus'}
        - {$ref: '#/components/parameters/from'}
        - {$ref: '#/components/parameters/to'}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Referrals'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/referrals/{uuid}/reversal':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/uuid'}]
    post:
      operationId: reverseReferral
      tags: [Referrals]
      summary: Take both sides' points back
      description: 'A pending referral will then never earn any. Repeating it changes nothing.'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [reason]
              properties:
                reason: {type: string, maxLength: 200}
      responses:
        '201': {$ref: '#/components/responses/Referrals'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/referral-ledger':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listLedger
      tags: [Referrals]
      summary: List the changes to points
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {name: userUuid, in: query, description: 'Whose points they are; referrerUuid means the same', schema: {type: string}}
        - {$ref: '#/components/parameters/referrerUuid'}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Ledger'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/stats':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listStats
      tags: [Apps]
      summary: Count how far each day's sign-ups have come
      description: >-
        One item for each day of the period, oldest first and without paging. The period ends today and has 30 days,
        unless you name another of up to 3660. Users whom the app has created or imported are not counted.
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {$ref: '#/components/parameters/from'}
        - {$ref: '#/components/parameters/to'}
      responses:
        '200': {$ref: '#/components/responses/Funnel'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/referral-stats':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listReferralStats
      tags: [Referrals]
      summary: Count sign-ups and confirmations
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {name: groupBy, in: query, description: 'Default: all three at once', schema: {type: string, enum: [campaign, referrer, day]}}
        - {$ref: '#/components/parameters/referrerUuid'}
        - {$ref: '#/components/parameters/campaign'}
        - {$ref: '#/components/parameters/referralStatus'}
        - {$ref: '#/components/parameters/from'}
        - {$ref: '#/components/parameters/to'}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Stats'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/referral-ranking':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: rankReferrers
      tags: [Referrals]
      summary: Rank the referrers by their qualified referrals
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {$ref: '#/components/parameters/from'}
        - {$ref: '#/components/parameters/to'}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Ranks'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/referral-balance':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    get:
      operationId: getBalance
      tags: [Referrals]
      summary: Get a user's balance
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Balances'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/referral-invites':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    post:
      operationId: sendReferralInvite
      tags: [Referrals]
      summary: Mail a user's code to someone
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email]
              properties:
                email: {type: string}
                language: {type: string, description: 'Default: the user''s'}
      responses:
        '201': {$ref: '#/components/responses/Jobs'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/referral-qualification':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    post:
      operationId: reportQualification
      tags: [Referrals]
      summary: Report that a user has done what counts
      description: 'It may come before the confirmation, or many times. The answer holds the referral of the user, or no item if nobody has referred them.'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '202': {$ref: '#/components/responses/Referrals'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/users/{user}/redemptions':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/user'}]
    post:
      operationId: redeemPoints
      tags: [Referrals]
      summary: Spend available points
      description: 'The same reference again gets the first answer, and changes nothing.'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [points, reference]
              properties:
                points: {type: integer, minimum: 1, maximum: 1000000000}
                reference: {type: string, maxLength: 255, description: 'Your id for it, such as that of an order. It cannot be erased.'}
      responses:
        '201': {$ref: '#/components/responses/Ledger'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/tags':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listTags
      tags: [Users]
      summary: List tags
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Tags'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    post:
      operationId: createTag
      tags: [Users]
      summary: 'Create a tag; it needs a name'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/TagChange'}}}}
      responses:
        '201': {$ref: '#/components/responses/Tags'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/tags/{tag}':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/tag'}]
    put:
      operationId: updateTag
      tags: [Users]
      summary: Change a tag
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/TagChange'}}}}
      responses:
        '200': {$ref: '#/components/responses/Tags'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: deleteTag
      tags: [Users]
      summary: Delete a tag
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/events':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listEvents
      tags: [Webhooks]
      summary: List events
      description: 'To catch up, pass the last uuid that this route gave you as after. No event is ever put before that one.'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {name: type, in: query, description: 'One type, or several with commas between them', schema: {type: string}}
        - {name: user, in: query, description: An id or an address, schema: {type: string}}
        - {name: tenant, in: query, schema: {type: string}}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Events'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/webhooks':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: listWebhooks
      tags: [Webhooks]
      summary: List webhooks
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      parameters:
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/after'}
        - {$ref: '#/components/parameters/total'}
      responses:
        '200': {$ref: '#/components/responses/Webhooks'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    post:
      operationId: createWebhook
      tags: [Webhooks]
      summary: Create a webhook
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [url]
              properties:
                url: {type: string}
                events: {type: array, items: {$ref: '#/components/schemas/EventType'}, description: 'Default: all'}
      responses:
        '201': {$ref: '#/components/responses/NewWebhooks'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/webhooks/{uuid}':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/uuid'}]
    put:
      operationId: updateWebhook
      tags: [Webhooks]
      summary: 'Change, disable or enable a webhook'
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: Fields that are left out stay.
              properties:
                url: {type: string}
                events: {type: array, items: {$ref: '#/components/schemas/EventType'}}
                isDisabled: {type: boolean}
      responses:
        '200': {$ref: '#/components/responses/Webhooks'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
    delete:
      operationId: deleteWebhook
      tags: [Webhooks]
      summary: Delete a webhook
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '200': {$ref: '#/components/responses/Nothing'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/api/v1/apps/{app}/webhooks/{uuid}/rotation':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/uuid'}]
    post:
      operationId: rotateWebhookSecret
      tags: [Webhooks]
      summary: Give a webhook a new secret
      description: For 24 hours each delivery is signed with both the new secret and the old one.
      security: [{apiKey: [], clientId: [], apiKeyType: []}]
      responses:
        '201': {$ref: '#/components/responses/NewWebhooks'}
        '4XX': {$ref: '#/components/responses/Refusal'}
        '500': {$ref: '#/components/responses/Fault'}
        '503': {$ref: '#/components/responses/Later'}
  '/confirm/{hash}':
    parameters: [{$ref: '#/components/parameters/hash'}]
    get:
      operationId: showConfirmPage
      tags: [Pages]
      summary: 'Show the confirm page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headConfirmPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitConfirmPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/invitation/{token}':
    parameters: [{$ref: '#/components/parameters/token'}]
    get:
      operationId: showInvitationPage
      tags: [Pages]
      summary: 'Show the invitation page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headInvitationPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitInvitationPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/reset/{hash}':
    parameters: [{$ref: '#/components/parameters/hash'}]
    get:
      operationId: showResetPage
      tags: [Pages]
      summary: 'Show the reset page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headResetPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitResetPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/email/{token}':
    parameters: [{$ref: '#/components/parameters/token'}]
    get:
      operationId: showEmailPage
      tags: [Pages]
      summary: 'Show the new address''s page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headEmailPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitEmailPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/undo/{token}':
    parameters: [{$ref: '#/components/parameters/token'}]
    get:
      operationId: showUndoPage
      tags: [Pages]
      summary: 'Show the old address''s page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headUndoPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitUndoPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/admission/{token}':
    parameters: [{$ref: '#/components/parameters/token'}]
    get:
      operationId: showAdmissionPage
      tags: [Pages]
      summary: 'Show the page of an approval from the waitlist; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headAdmissionPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitAdmissionPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/unsubscribe/{token}':
    parameters: [{$ref: '#/components/parameters/token'}]
    get:
      operationId: showUnsubscribePage
      tags: [Pages]
      summary: 'Show the page to unsubscribe; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headUnsubscribePage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitUnsubscribePage
      tags: [Pages]
      summary: 'Unsubscribe, by the page''s button or by one click (RFC 8058)'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/sign-up':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: showSignUpPage
      tags: [Pages]
      summary: 'Show the sign-up page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headSignUpPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitSignUpPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/sign-in':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: showSignInPage
      tags: [Pages]
      summary: 'Show the sign-in page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headSignInPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitSignInPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/forgot':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: showForgotPage
      tags: [Pages]
      summary: 'Show the forgotten password page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headForgotPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitForgotPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/verify':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: showVerifyPage
      tags: [Pages]
      summary: 'Show the waiting page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headVerifyPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitVerifyPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/account':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: showAccountPage
      tags: [Pages]
      summary: 'Show the account page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headAccountPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitAccountPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/account/teams/{tenant}':
    parameters: [{$ref: '#/components/parameters/app'}, {$ref: '#/components/parameters/tenant'}]
    get:
      operationId: showTeamPage
      tags: [Pages]
      summary: 'Show the team page; this changes nothing'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    head: {operationId: headTeamPage, tags: [Pages], summary: Like GET, responses: {'200': {description: No body}, '4XX': {description: No body}, default: {description: No body}}}
    post:
      operationId: submitTeamPage
      tags: [Pages]
      summary: Press one of the page's buttons
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/account/export':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: downloadAccount
      tags: [Pages]
      summary: 'Download the signed-in browser''s export'
      responses:
        '200': {description: The export, content: {application/json: {schema: {type: object, additionalProperties: true}}}}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/.well-known/openid-configuration':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: discover
      tags: [OpenID Connect]
      summary: 'Get the provider''s configuration'
      responses:
        '200': {description: OpenID Connect Discovery, content: {application/json: {schema: {type: object, additionalProperties: true}}}}
        '4XX': {$ref: '#/components/responses/OAuthError'}
        '5XX': {$ref: '#/components/responses/OAuthError'}
  '/a/{app}/jwks':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: getIssuerKeys
      tags: [OpenID Connect]
      summary: 'Get the keys that verify the app''s tokens'
      responses:
        '200': {description: A JWK set, content: {application/json: {schema: {$ref: '#/components/schemas/KeySet'}}}}
        '4XX': {$ref: '#/components/responses/OAuthError'}
        '5XX': {$ref: '#/components/responses/OAuthError'}
  '/a/{app}/authorize':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: authorize
      tags: [OpenID Connect]
      summary: 'Ask for a code; docs/hosted.md lists the parameters'
      responses:
        '303': {description: 'To the client, or to a page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    post:
      operationId: authorizeByPost
      tags: [OpenID Connect]
      summary: 'The same, with a form'
      responses:
        '303': {description: 'To the client, or to a page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  '/a/{app}/token':
    parameters: [{$ref: '#/components/parameters/app'}]
    post:
      operationId: exchange
      tags: [OpenID Connect]
      summary: Trade a code or a refresh token for tokens
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [grant_type]
              properties:
                grant_type: {type: string}
                code: {type: string}
                redirect_uri: {type: string}
                code_verifier: {type: string}
                refresh_token: {type: string}
                client_id: {type: string}
                client_secret: {type: string}
      responses:
        '200': {description: Tokens, content: {application/json: {schema: {$ref: '#/components/schemas/OAuthTokens'}}}}
        '4XX': {$ref: '#/components/responses/OAuthError'}
        '5XX': {$ref: '#/components/responses/OAuthError'}
  '/a/{app}/userinfo':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: getUserInfo
      tags: [OpenID Connect]
      summary: Get the claims that the scopes allow
      security: [{bearer: []}]
      responses:
        '200': {description: Claims, content: {application/json: {schema: {type: object, additionalProperties: true}}}}
        '4XX': {$ref: '#/components/responses/OAuthError'}
        '5XX': {$ref: '#/components/responses/OAuthError'}
    post:
      operationId: getUserInfoByPost
      tags: [OpenID Connect]
      summary: 'The same; the token may be access_token in a form'
      security: [{bearer: []}]
      responses:
        '200': {description: Claims, content: {application/json: {schema: {type: object, additionalProperties: true}}}}
        '4XX': {$ref: '#/components/responses/OAuthError'}
        '5XX': {$ref: '#/components/responses/OAuthError'}
  '/a/{app}/revoke':
    parameters: [{$ref: '#/components/parameters/app'}]
    post:
      operationId: revoke
      tags: [OpenID Connect]
      summary: End the session of an access or refresh token
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [token]
              properties:
                token: {type: string}
                client_id: {type: string}
                client_secret: {type: string}
      responses:
        '200': {description: 'It has ended, or there was none'}
        '4XX': {$ref: '#/components/responses/OAuthError'}
        '5XX': {$ref: '#/components/responses/OAuthError'}
  '/a/{app}/sign-out':
    parameters: [{$ref: '#/components/parameters/app'}]
    get:
      operationId: endBrowserSession
      tags: [OpenID Connect]
      summary: 'Sign the browser out; without an id_token_hint it asks first'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
    post:
      operationId: endBrowserSessionByPost
      tags: [OpenID Connect]
      summary: 'The same with a form, or the answer to that question'
      responses:
        '200': {$ref: '#/components/responses/Page'}
        '4XX': {$ref: '#/components/responses/Page'}
        default: {$ref: '#/components/responses/Page'}
  /api/v1/openapi.yaml:
    get:
      operationId: getOpenApi
      tags: [Service]
      summary: Get this document
      responses:
        '200': {description: OpenAPI 3.0, content: {application/yaml: {}}}
  /healthz:
    get:
      operationId: live
      tags: [Service]
      summary: Ask whether the process runs
      responses:
        '200': {$ref: '#/components/responses/Health'}
  /readyz:
    get:
      operationId: ready
      tags: [Service]
      summary: Ask whether it can write to PostgreSQL
      responses:
        '200': {$ref: '#/components/responses/Health'}
        '503': {$ref: '#/components/responses/Health'}
components:
  securitySchemes:
    apiKey: {type: apiKey, in: header, name: x-api-key}
    clientId: {type: apiKey, in: header, name: x-client-id, description: The app's id}
    apiKeyType: {type: apiKey, in: header, name: x-api-key-type, description: read or write}
    bearer: {type: http, scheme: bearer, bearerFormat: JWT}
    mailEvents: {type: http, scheme: basic, description: Any user with GANGWAY_MAIL_EVENTS_SECRET}
  parameters:
    app: {name: app, in: path, required: true, schema: {type: string}}
    appUuid: {name: appUuid, in: query, description: May be left out when the Origin header is registered, schema: {type: string}}
    user: {name: user, in: path, required: true, description: An id or an address, schema: {type: string}}
    tenant: {name: tenant, in: path, required: true, schema: {type: string}}
    tag: {name: tag, in: path, required: true, description: An id or a name, schema: {type: string}}
    entry: {name: entry, in: path, required: true, description: An id or an address, schema: {type: string}}
    uuid: {name: uuid, in: path, required: true, schema: {type: string}}
    hash: {name: hash, in: path, required: true, description: The token in the mail's link, schema: {type: string}}
    token: {name: token, in: path, required: true, description: The token in the mail's link, schema: {type: string}}
    page: {name: page, in: query, schema: {type: integer, minimum: 1, default: 1}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 100, default: 20}}
    after: {name: after, in: query, description: 'The id of the last item seen; for deep paging', schema: {type: string}}
    total: {name: total, in: query, description: false spares the count of a long list, schema: {type: boolean, default: true}}
    language: {name: language, in: query, description: 'BCP 47; default: the user''s', schema: {type: string}}
    referrerUuid: {name: referrerUuid, in: query, schema: {type: string}}
    campaign: {name: campaign, in: query, schema: {type: string}}
    referralStatus: {name: status, in: query, schema: {type: string, enum: [pending, qualified, rejected, reversed]}}
    to: {name: to, in: query, description: 'The last day, in UTC', schema: {type: string, format: date}}
    from: {name: from, in: query, description: 'The first day, in UTC', schema: {type: string, format: date}}
  responses:
    Users:
      description: Users
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [users]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/User'}}
    Apps:
      description: The app
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [apps]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/App'}}
    AppKeys:
      description: 'Public keys, the current one first'
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [appKeys]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/AppKey'}}
    Tenants:
      description: Tenants
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [tenants]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Tenant'}}
    Members:
      description: Members
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [members]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Member'}}
    Invitations:
      description: Invitations
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [invitations]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Invitation'}}
    Referrals:
      description: Referrals
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [referrals]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Referral'}}
    Balances:
      description: The balance
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [referralBalances]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/ReferralBalance'}}
    Ledger:
      description: Credits
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [referralLedgerEntries]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/LedgerEntry'}}
    Stats:
      description: Counts
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [referralStats]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/ReferralStat'}}
    Funnel:
      description: Days
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [stats]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/FunnelDay'}}
    Ranks:
      description: Referrers
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [referralRanks]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/ReferralRank'}}
    Suppressions:
      description: Suppressed addresses
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [suppressions]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Suppression'}}
    MailEvents:
      description: What became of the reports
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [mailEvents]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/MailEventsResult'}}
    WaitlistEntries:
      description: Entries of the waitlist
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [waitlistEntries]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/WaitlistEntry'}}
    WaitlistApprovals:
      description: What was approved
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [waitlistApprovals]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/WaitlistApproval'}}
    WaitlistExports:
      description: An export
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [waitlistExports]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/WaitlistExport'}}
    Jobs:
      description: Jobs
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [jobs]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Job'}}
    Exports:
      description: The export
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [userExports]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/UserExport'}}
    Tags:
      description: Tags
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [tags]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Tag'}}
    Webhooks:
      description: Webhooks
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [webhooks]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Webhook'}}
    NewWebhooks:
      description: The webhook and its secret
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [webhooks]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/NewWebhook'}}
    Codes:
      description: Where to send the browser
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [codes]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Code'}}
    Tokens:
      description: Tokens
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [tokens]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Tokens'}}
    Sessions:
      description: Sign-ins
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [sessions]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Session'}}
    OwnTenants:
      description: Tenants, with the user's role
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [tenants]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/OwnTenant'}}
    NewInvitations:
      description: The invitation
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [invitations]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/NewInvitation'}}
    InvitationPreviews:
      description: The invitation
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [invitations]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/InvitationPreview'}}
    Events:
      description: Events
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string, enum: [events]}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer}
              items: {type: array, items: {$ref: '#/components/schemas/Event'}}
    Nothing:
      description: 'Done; there are no items'
      content:
        application/json:
          schema:
            type: object
            required: [kind, totalItems, itemsLength, items]
            properties:
              kind: {type: string}
              totalItems: {$ref: '#/components/schemas/Total'}
              itemsLength: {type: integer, maximum: 0}
              items: {type: array, maxItems: 0, items: {type: object}}
    Refusal:
      description: '400 bad content, 401 bad key or token, 403 forbidden, 404 no such record, 429 too many (with Retry-After)'
      content: {application/json: {schema: {$ref: '#/components/schemas/Errors'}}}
    Later:
      description: PostgreSQL is away or the API is full
      headers: {Retry-After: {required: true, schema: {type: integer}}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Errors'}}}
    Fault: {description: A fault of ours, content: {application/json: {schema: {$ref: '#/components/schemas/Errors'}}}}
    OAuthError:
      description: An error as in RFC 6749
      content:
        application/json:
          schema: {type: object, required: [error, error_description], properties: {error: {type: string}, error_description: {type: string}}}
    Page: {description: 'A page, or a redirect to one', content: {text/html: {schema: {type: string}}}}
    Health: {description: The state, content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}}
  schemas:
    Id: {type: string, pattern: '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$', example: '11111111-1111-1111-1111-111111111111'}
    IdOrNull: {type: string, nullable: true, pattern: '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$'}
    Time: {type: string, format: date-time, pattern: '^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$'}
    TimeOrNull: {type: string, nullable: true, format: date-time, pattern: '^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$'}
    Role: {type: string, enum: [admin, user]}
    EventType:
      type: string
      enum: [
        user.created, user.verified, user.updated, user.email_changed, user.password_changed, user.signed_out, user.deleted,
        tenant.created, tenant.updated, tenant.deleted, member.added, member.updated, member.removed,
        invitation.created, invitation.renewed, invitation.accepted, invitation.declined, invitation.revoked,
        tag.updated, tag.deleted,
        referral.created, referral.reported, referral.qualified, referral.rejected, referral.released, referral.reversed, points.redeemed,
        waitlist.joined, waitlist.approved, waitlist.deleted, mail.failed, mail.delivered, mail.bounced, mail.complained]
    Total: {type: integer, nullable: true, description: 'Of the whole list. Null with total=false, and for a q that finds over 1,000 users.'}
    Metadata: {type: object, additionalProperties: true, description: 'The app''s own data, up to 8 KiB. The user can read it.'}
    MetadataChange: {type: object, nullable: true, additionalProperties: true, description: 'Up to 8 KiB, which replace the present data. Needs an API key.'}
    Error:
      type: object
      required: [validation, code, message, field, reason, detail]
      properties:
        validation: {type: string, enum: [error]}
        code:
          type: string
          enum: ['[E4000]', '[E4010]', '[E4011]', '[E4030]', '[E4031]', '[E4040]', '[E4050]', '[E4290]', '[E5030]', '[E0000]']
        message: {type: string, description: Fixed for each code}
        field: {type: string, nullable: true, description: As the client spelled it}
        reason: {type: string, description: A stable word for programs}
        detail: {type: string, description: A sentence for people}
    User:
      type: object
      required: [uuid, sub, appUuid, email, emailVerified, name, givenName, familyName, middleName, nickname, preferredUsername, profile, picture, website, gender, birthdate, zoneinfo, phoneNumber, phoneNumberVerified, locale, preferredLanguageUuid, referrer, referralCode, isDisabled, createdAt, updatedAt, userTags, addresses, tenantsAsAdmin, tenantsAsUser]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        sub: {$ref: '#/components/schemas/Id'}
        appUuid: {$ref: '#/components/schemas/Id'}
        email: {type: string}
        emailVerified: {type: boolean}
        name: {type: string, nullable: true}
        givenName: {type: string, nullable: true}
        familyName: {type: string, nullable: true}
        middleName: {type: string, nullable: true}
        nickname: {type: string, nullable: true}
        preferredUsername: {type: string, nullable: true}
        profile: {type: string, nullable: true, description: A URL}
        picture: {type: string, nullable: true, description: A URL}
        website: {type: string, nullable: true, description: A URL}
        gender: {type: string, nullable: true}
        birthdate: {type: string, nullable: true, description: YYYY-MM-DD or YYYY}
        zoneinfo: {type: string, nullable: true, description: An IANA time zone}
        phoneNumber: {type: string, nullable: true, description: 'International; stored as E.164'}
        phoneNumberVerified: {type: boolean, description: Always false}
        locale: {type: string}
        preferredLanguageUuid: {$ref: '#/components/schemas/Id'}
        referrer: {type: string, nullable: true}
        referralCode: {type: string, pattern: '^ref_[a-z2-9]{8,}$'}
        isDisabled: {type: boolean}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
        userTags: {type: array, items: {$ref: '#/components/schemas/UserTag'}}
        addresses: {type: array, items: {$ref: '#/components/schemas/Address'}}
        tenantsAsAdmin: {type: array, items: {$ref: '#/components/schemas/UserTenant'}}
        tenantsAsUser: {type: array, items: {$ref: '#/components/schemas/UserTenant'}}
        externalId: {type: string, description: Only if it is set}
        metadata: {$ref: '#/components/schemas/Metadata'}
    UserTag:
      type: object
      required: [tag]
      properties:
        tag: {$ref: '#/components/schemas/Tag'}
    UserTenant:
      type: object
      required: [tenant]
      properties:
        tenant: {$ref: '#/components/schemas/Tenant'}
    Address:
      type: object
      required: [uuid, name, addressLineOne, addressLineTwo, postalCode, locality, region, country, type, updatedAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        name: {type: string, nullable: true}
        addressLineOne: {type: string, nullable: true}
        addressLineTwo: {type: string, nullable: true}
        postalCode: {type: string, nullable: true}
        locality: {type: string, nullable: true}
        region: {type: string, nullable: true}
        country: {type: string, nullable: true, description: ISO 3166 alpha-2}
        type: {type: string, nullable: true}
        updatedAt: {$ref: '#/components/schemas/Time'}
    Tag:
      type: object
      required: [uuid, appUuid, name, description, createdAt, updatedAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        appUuid: {$ref: '#/components/schemas/Id'}
        name: {type: string}
        description: {type: string, nullable: true}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
    Tenant:
      type: object
      required: [uuid, name, isDisabled, createdAt, updatedAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        name: {type: string}
        isDisabled: {type: boolean}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
        metadata: {$ref: '#/components/schemas/Metadata'}
    OwnTenant:
      type: object
      required: [uuid, name, isDisabled, createdAt, updatedAt, role]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        name: {type: string}
        isDisabled: {type: boolean}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
        metadata: {$ref: '#/components/schemas/Metadata'}
        role: {$ref: '#/components/schemas/Role'}
    Member:
      type: object
      required: [userUuid, tenantUuid, email, name, role, createdAt]
      properties:
        userUuid: {$ref: '#/components/schemas/Id'}
        tenantUuid: {$ref: '#/components/schemas/Id'}
        email: {type: string}
        name: {type: string, nullable: true}
        role: {$ref: '#/components/schemas/Role'}
        createdAt: {$ref: '#/components/schemas/Time'}
    Invitation:
      type: object
      required: [uuid, appUuid, tenantUuid, tenantName, email, role, language, status, expiresAt, createdAt, updatedAt, inviterUuid, inviterName, declinedAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        appUuid: {$ref: '#/components/schemas/Id'}
        tenantUuid: {$ref: '#/components/schemas/Id'}
        tenantName: {type: string}
        email: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        language: {type: string}
        status: {type: string, enum: [pending, accepted, revoked, expired]}
        expiresAt: {$ref: '#/components/schemas/Time'}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
        inviterUuid: {$ref: '#/components/schemas/IdOrNull'}
        inviterName: {type: string, nullable: true, description: 'The inviter''s name, or else their address'}
        declinedAt: {$ref: '#/components/schemas/TimeOrNull'}
    NewInvitation:
      type: object
      required: [uuid, appUuid, tenantUuid, tenantName, email, role, language, status, expiresAt, createdAt, updatedAt, inviterUuid, inviterName, declinedAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        appUuid: {$ref: '#/components/schemas/Id'}
        tenantUuid: {$ref: '#/components/schemas/Id'}
        tenantName: {type: string}
        email: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        language: {type: string}
        status: {type: string, enum: [pending, accepted, revoked, expired]}
        expiresAt: {$ref: '#/components/schemas/Time'}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
        inviterUuid: {$ref: '#/components/schemas/IdOrNull'}
        inviterName: {type: string, nullable: true, description: 'The inviter''s name, or else their address'}
        declinedAt: {$ref: '#/components/schemas/TimeOrNull'}
        link: {type: string, description: 'Only with sendMail false. It proves the address, so send it there and nowhere else.'}
    InvitationPreview:
      type: object
      required: [uuid, appUuid, tenantUuid, tenantName, email, role, language, status, expiresAt, createdAt, updatedAt, inviterUuid, inviterName, declinedAt, hasAccount]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        appUuid: {$ref: '#/components/schemas/Id'}
        tenantUuid: {$ref: '#/components/schemas/Id'}
        tenantName: {type: string}
        email: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        language: {type: string}
        status: {type: string, enum: [pending, accepted, revoked, expired]}
        expiresAt: {$ref: '#/components/schemas/Time'}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
        inviterUuid: {$ref: '#/components/schemas/IdOrNull'}
        inviterName: {type: string, nullable: true, description: 'The inviter''s name, or else their address'}
        declinedAt: {$ref: '#/components/schemas/TimeOrNull'}
        hasAccount: {type: boolean, description: 'If so, PUT accepts it. If not, a sign-up with the token does.'}
    Referral:
      type: object
      required: [uuid, userUuid, referrerUuid, campaign, status, reason, createdAt, isConfirmed, reportedAt, reversedAt, reversalReason]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        userUuid: {$ref: '#/components/schemas/IdOrNull'}
        referrerUuid: {$ref: '#/components/schemas/IdOrNull'}
        campaign: {type: string, nullable: true}
        status: {type: string, enum: [pending, qualified, rejected, reversed]}
        reason: {type: string, nullable: true, enum: [self_referral, referrer_disabled, referrer_erased, already_rewarded, user_erased, cap_reached, null]}
        createdAt: {$ref: '#/components/schemas/Time'}
        isConfirmed: {type: boolean}
        reportedAt: {$ref: '#/components/schemas/TimeOrNull'}
        reversedAt: {$ref: '#/components/schemas/TimeOrNull'}
        reversalReason: {type: string, nullable: true}
    ReferralBalance:
      type: object
      required: [pending, qualified, rejected, reversed, points, held, available]
      properties:
        pending: {type: integer}
        qualified: {type: integer}
        rejected: {type: integer}
        reversed: {type: integer}
        points: {type: integer, description: The sum of the user's entries in the ledger}
        held: {type: integer, description: Those of them that cannot be spent yet}
        available: {type: integer, description: The others. A reversal can make this negative.}
    LedgerEntry:
      type: object
      description: 'userUuid and referrerUuid both say whose points they are. A redemption has the referralUuid 00000000-0000-0000-0000-000000000000.'
      required: [uuid, referralUuid, referrerUuid, points, createdAt, userUuid, kind, availableAt, reference]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        referralUuid: {$ref: '#/components/schemas/Id'}
        referrerUuid: {$ref: '#/components/schemas/Id'}
        points: {type: integer}
        createdAt: {$ref: '#/components/schemas/Time'}
        userUuid: {$ref: '#/components/schemas/Id'}
        kind: {type: string, enum: [referrer_reward, referee_reward, referrer_reversal, referee_reversal, redemption]}
        availableAt: {$ref: '#/components/schemas/TimeOrNull'}
        reference: {type: string, nullable: true}
    ReferralRank:
      type: object
      required: [rank, referrerUuid, email, name, qualified, points]
      properties:
        rank: {type: integer, description: Referrers with as many qualified referrals share one}
        referrerUuid: {$ref: '#/components/schemas/Id'}
        email: {type: string}
        name: {type: string, nullable: true}
        qualified: {type: integer}
        points: {type: integer, description: 'What those referrals have earned them, spent or not'}
    WaitlistEntry:
      type: object
      required: [uuid, appUuid, email, language, referrer, status, userUuid, createdAt, approvedAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        appUuid: {$ref: '#/components/schemas/Id'}
        email: {type: string}
        language: {type: string}
        referrer: {type: string, nullable: true}
        status: {type: string, enum: [waiting, approved, signed_up]}
        userUuid: {$ref: '#/components/schemas/IdOrNull'}
        createdAt: {$ref: '#/components/schemas/Time'}
        approvedAt: {$ref: '#/components/schemas/TimeOrNull'}
    WaitlistApproval:
      type: object
      required: [approved, skipped]
      properties:
        approved: {type: integer}
        skipped: {type: array, items: {type: string}, description: 'The addresses that were approved before, or have a confirmed account'}
    WaitlistExport:
      type: object
      required: [entry, jobs]
      properties:
        entry: {$ref: '#/components/schemas/WaitlistEntry'}
        jobs: {type: array, items: {$ref: '#/components/schemas/JobHistory'}}
    FunnelDay:
      type: object
      required: [day, signUps, mailed, confirmed, signedIn]
      properties:
        day: {type: string, format: date}
        signUps: {type: integer, description: 'The people who signed up on this day, in UTC'}
        mailed: {type: integer, description: 'Those of them whose confirmation a mail server has taken, or who came by a mailed link'}
        confirmed: {type: integer, description: Those of them who have confirmed since}
        signedIn: {type: integer, description: Those of them who have signed in since}
    ReferralStat:
      type: object
      required: [day, campaign, referrerUuid, signUps, confirmations]
      properties:
        day: {type: string, nullable: true, description: 'Of the sign-up, in UTC'}
        campaign: {type: string, nullable: true}
        referrerUuid: {$ref: '#/components/schemas/IdOrNull'}
        signUps: {type: integer}
        confirmations: {type: integer}
    Job:
      type: object
      required: [uuid, appUuid, userUuid, kind, state, attempts, lastError, requestId, createdAt, nextAttemptAt, finishedAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        appUuid: {$ref: '#/components/schemas/Id'}
        userUuid: {$ref: '#/components/schemas/IdOrNull'}
        kind: {type: string, example: 'mail:confirmation'}
        state: {type: string, enum: [pending, running, done, failed, cancelled]}
        attempts: {type: integer}
        lastError: {type: string, nullable: true}
        requestId: {type: string, nullable: true}
        createdAt: {$ref: '#/components/schemas/Time'}
        nextAttemptAt: {$ref: '#/components/schemas/TimeOrNull'}
        finishedAt: {$ref: '#/components/schemas/TimeOrNull'}
        receipt: {$ref: '#/components/schemas/MailReceipt'}
        reports: {type: array, items: {$ref: '#/components/schemas/MailReport'}}
    SuppressionReason: {type: string, enum: [bounce, complaint, unsubscribe, manual]}
    Suppression:
      type: object
      required: [uuid, email, reason, createdAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        email: {type: string, nullable: true, description: Null after an erasure}
        reason: {$ref: '#/components/schemas/SuppressionReason'}
        createdAt: {$ref: '#/components/schemas/Time'}
    MailEventsResult:
      type: object
      required: [stored, ignored]
      properties:
        stored: {type: integer}
        ignored: {type: integer, description: 'Repeats, and reports about no mail of ours'}
    MailReport:
      type: object
      required: [outcome, detail, at]
      properties:
        outcome: {type: string, enum: [delivered, delayed, soft_bounce, hard_bounce, complaint]}
        detail: {type: string, description: The provider's or the receiving server's words}
        at: {$ref: '#/components/schemas/Time'}
    MailReceipt:
      type: object
      description: Only on a mail that a server has taken
      required: [server, address, reply]
      properties:
        server: {type: string, enum: [primary, fallback]}
        address: {type: string, example: 'smtp.example.com:587'}
        reply: {type: string, example: '250 2.0.0 Ok: queued as 4F2A1'}
    JobHistory:
      type: object
      required: [uuid, appUuid, userUuid, kind, state, attempts, lastError, requestId, createdAt, nextAttemptAt, finishedAt, errors]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        appUuid: {$ref: '#/components/schemas/Id'}
        userUuid: {$ref: '#/components/schemas/IdOrNull'}
        kind: {type: string, example: 'mail:confirmation'}
        state: {type: string, enum: [pending, running, done, failed, cancelled]}
        attempts: {type: integer}
        lastError: {type: string, nullable: true}
        requestId: {type: string, nullable: true}
        createdAt: {$ref: '#/components/schemas/Time'}
        nextAttemptAt: {$ref: '#/components/schemas/TimeOrNull'}
        finishedAt: {$ref: '#/components/schemas/TimeOrNull'}
        receipt: {$ref: '#/components/schemas/MailReceipt'}
        reports: {type: array, items: {$ref: '#/components/schemas/MailReport'}}
        errors:
          type: array
          items:
            type: object
            required: [attempt, error, at]
            properties:
              attempt: {type: integer}
              error: {type: string}
              at: {$ref: '#/components/schemas/Time'}
    UserExport:
      type: object
      required: [user, consents, invitations, referrals, referralLedger, signIns, jobs, events, formerAddresses, emailChanges, waitlistEntries]
      properties:
        user: {$ref: '#/components/schemas/User'}
        consents:
          type: array
          items:
            type: object
            required: [document, version, accepted, at]
            properties:
              document: {type: string}
              version: {type: string}
              accepted: {type: boolean}
              at: {$ref: '#/components/schemas/Time'}
        invitations: {type: array, items: {$ref: '#/components/schemas/Invitation'}}
        referrals: {type: array, items: {$ref: '#/components/schemas/Referral'}}
        referralLedger: {type: array, items: {$ref: '#/components/schemas/LedgerEntry'}}
        signIns: {type: array, items: {$ref: '#/components/schemas/SignIn'}}
        jobs: {type: array, items: {$ref: '#/components/schemas/JobHistory'}}
        events: {type: array, items: {$ref: '#/components/schemas/Event'}}
        waitlistEntries: {type: array, items: {$ref: '#/components/schemas/WaitlistEntry'}}
        suppressions: {type: array, items: {$ref: '#/components/schemas/Suppression'}}
        formerAddresses:
          type: array
          items: {type: object, required: [email, until], properties: {email: {type: string}, until: {$ref: '#/components/schemas/Time'}}}
        emailChanges:
          type: array
          items:
            type: object
            required: [email, isUndo, createdAt, expiresAt, usedAt]
            properties:
              email: {type: string}
              isUndo: {type: boolean}
              createdAt: {$ref: '#/components/schemas/Time'}
              expiresAt: {$ref: '#/components/schemas/Time'}
              usedAt: {$ref: '#/components/schemas/TimeOrNull'}
    SignIn:
      type: object
      required: [uuid, redirectUri, userAgent, createdAt, lastUsedAt, expiresAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        redirectUri: {type: string}
        userAgent: {type: string, nullable: true}
        createdAt: {$ref: '#/components/schemas/Time'}
        lastUsedAt: {$ref: '#/components/schemas/Time'}
        expiresAt: {$ref: '#/components/schemas/Time'}
    Session:
      type: object
      required: [uuid, redirectUri, userAgent, createdAt, lastUsedAt, expiresAt, isCurrent]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        redirectUri: {type: string}
        userAgent: {type: string, nullable: true}
        createdAt: {$ref: '#/components/schemas/Time'}
        lastUsedAt: {$ref: '#/components/schemas/Time'}
        expiresAt: {$ref: '#/components/schemas/Time'}
        isCurrent: {type: boolean, description: This request was made with it}
    Event:
      type: object
      required: [uuid, type, timestamp, actor, data]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        type: {anyOf: [{$ref: '#/components/schemas/EventType'}, {type: string, enum: [user.imported, user.exported, mail.requested, job.retried, suppression.lifted, waitlist.exported, app.updated]}]}
        timestamp: {$ref: '#/components/schemas/Time'}
        actor:
          type: object
          required: [type, uuid]
          properties:
            type: {type: string, enum: [user, key, operator, system]}
            uuid: {$ref: '#/components/schemas/IdOrNull'}
        data: {$ref: '#/components/schemas/EventData'}
    EventData:
      type: object
      required: [appUuid, userUuid]
      properties:
        appUuid: {$ref: '#/components/schemas/Id'}
        userUuid: {$ref: '#/components/schemas/IdOrNull'}
        tenantUuid: {$ref: '#/components/schemas/Id'}
        invitationUuid: {$ref: '#/components/schemas/Id'}
        role: {$ref: '#/components/schemas/Role'}
        tagUuid: {$ref: '#/components/schemas/Id'}
        referralUuid: {$ref: '#/components/schemas/Id'}
        referrerUuid: {$ref: '#/components/schemas/Id'}
        points: {type: integer}
        jobUuid: {$ref: '#/components/schemas/Id'}
        kind: {type: string}
        refereePoints: {type: integer}
        availableAt: {$ref: '#/components/schemas/Time'}
        reason: {type: string}
        ledgerEntryUuid: {$ref: '#/components/schemas/Id'}
        waitlistEntryUuid: {$ref: '#/components/schemas/Id'}
    App:
      type: object
      required: [uuid, name, origins, redirectUrls, issuer, confirmUrl, invitationUrl, resetUrl, referralUrl, mailFrom, logoUrl, color, defaultLanguage, termsUrl, termsVersion, privacyUrl, privacyVersion, minPasswordLength, referralReward, confirmationLifetimeSeconds, invitationLifetimeSeconds, resetLifetimeSeconds, accessTokenLifetimeSeconds, refreshTokenLifetimeSeconds, requirePkce, refreshGraceSeconds, maxTokenTenants, isDisabled, createdAt, updatedAt, emailChangeUrl, selfService, membersSeeMembers, maxCreatedTenants, reminderAfterSeconds, unconfirmedLifetimeSeconds, appUrl, confirmWith, refereeReward, referralQualifiesOn, referralHoldSeconds, referralCap, referralRewardMail, signUp, admissionUrl, allowedDomains, blockedDomains, blockDisposable, checkBreaches, hideAccounts]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        name: {type: string, description: Shown in mails and on pages}
        origins: {type: array, items: {type: string}, description: Web origins that get a CORS grant and stand for this app}
        redirectUrls: {type: array, items: {type: string}, description: 'Where a sign-in may lead; matched exactly, except for the port on 127.0.0.1 and [::1]'}
        issuer: {type: string, description: The iss of tokens}
        confirmUrl: {type: string, nullable: true, description: 'Your own page or native app, with {token}'}
        invitationUrl: {type: string, nullable: true, description: 'Your own page or native app, with {token}'}
        resetUrl: {type: string, nullable: true, description: 'Your own page or native app, with {token}'}
        referralUrl: {type: string, nullable: true, description: 'Your sign-up page, with {code}'}
        mailFrom: {type: string, nullable: true, description: 'Name <address>'}
        logoUrl: {type: string, nullable: true}
        color: {type: string, description: A hex colour}
        defaultLanguage: {type: string}
        termsUrl: {type: string, nullable: true}
        termsVersion: {type: string}
        privacyUrl: {type: string, nullable: true}
        privacyVersion: {type: string}
        minPasswordLength: {type: integer, minimum: 6, maximum: 128}
        referralReward: {type: integer, minimum: 0, description: Points for a qualified referral}
        confirmationLifetimeSeconds: {type: integer, minimum: 1}
        invitationLifetimeSeconds: {type: integer, minimum: 1}
        resetLifetimeSeconds: {type: integer, minimum: 1}
        accessTokenLifetimeSeconds: {type: integer, minimum: 1}
        refreshTokenLifetimeSeconds: {type: integer, minimum: 1}
        requirePkce: {type: boolean, description: 'A sign-in needs a codeChallenge, and the second use of its code ends it'}
        refreshGraceSeconds: {type: integer, minimum: 0, maximum: 300, description: How long a used refresh token gets the same successor again}
        maxTokenTenants: {type: integer, minimum: 1, maximum: 425, description: The most tenants in a token}
        isDisabled: {type: boolean}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
        emailChangeUrl: {type: string, nullable: true, description: 'Your own page or native app, with {token}'}
        selfService: {type: boolean, description: 'Users may change their address, and create, change, join and leave tenants'}
        membersSeeMembers: {type: boolean, description: Any member may list a tenant's members}
        maxCreatedTenants: {type: integer, minimum: 1, maximum: 1000, description: How many tenants a user may create beside their first}
        reminderAfterSeconds: {type: integer, nullable: true, minimum: 1, description: When whoever has not confirmed gets one reminder}
        unconfirmedLifetimeSeconds: {type: integer, nullable: true, minimum: 1, description: When a sign-up that was never confirmed is erased}
        appUrl: {type: string, nullable: true, description: Where a finished page leads}
        confirmWith: {type: string, enum: [link, code, both], description: What the confirmation of a sign-up through the API holds}
        refereeReward: {type: integer, minimum: 0, description: Points for the user who was referred}
        referralQualifiesOn: {type: string, enum: [confirmation, event], description: 'With event, the app must also report that the user has done what counts'}
        referralHoldSeconds: {type: integer, minimum: 0, description: The wait before a reward can be spent}
        referralCap: {type: integer, nullable: true, minimum: 0, description: The most rewarded referrals of one referrer}
        referralRewardMail: {type: boolean, description: The referrer is mailed when they earn}
        signUp: {type: string, enum: [open, invitation, waitlist], description: Who may sign up}
        admissionUrl: {type: string, nullable: true, description: 'Your own page or native app for an approval from the waitlist, with {token}'}
        allowedDomains: {type: array, maxItems: 1000, items: {type: string}, description: 'If there are any, addresses must be at one of them or its subdomains'}
        blockedDomains: {type: array, maxItems: 1000, items: {type: string}, description: Addresses must not be at these or their subdomains}
        blockDisposable: {type: boolean, description: Refuses the domains in GANGWAY_DISPOSABLE_DOMAINS}
        checkBreaches: {type: boolean, description: Refuses passwords that the service at GANGWAY_PWNED_URL knows}
        hideAccounts: {type: boolean, description: Public routes and pages do not show whether an address has an account}
    AppKey:
      type: object
      required: [uuid, createdAt, updatedAt, type, value]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        createdAt: {$ref: '#/components/schemas/Time'}
        updatedAt: {$ref: '#/components/schemas/Time'}
        type:
          type: object
          required: [uuid, name]
          properties:
            uuid: {$ref: '#/components/schemas/Id'}
            name: {type: string, enum: [public]}
        value: {type: string, description: A public key in PEM}
    Webhook:
      type: object
      required: [uuid, url, events, isDisabled, disabledReason, createdAt]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        url: {type: string}
        events: {type: array, items: {$ref: '#/components/schemas/EventType'}}
        isDisabled: {type: boolean, description: A disabled webhook gets no events}
        disabledReason: {type: string, nullable: true, enum: [gone, manual, null], description: gone means that the receiver answered 410}
        createdAt: {$ref: '#/components/schemas/Time'}
    NewWebhook:
      type: object
      required: [uuid, url, events, isDisabled, disabledReason, createdAt, secret]
      properties:
        uuid: {$ref: '#/components/schemas/Id'}
        url: {type: string}
        events: {type: array, items: {$ref: '#/components/schemas/EventType'}}
        isDisabled: {type: boolean, description: A disabled webhook gets no events}
        disabledReason: {type: string, nullable: true, enum: [gone, manual, null], description: gone means that the receiver answered 410}
        createdAt: {$ref: '#/components/schemas/Time'}
        secret: {type: string, pattern: '^whsec_', description: Shown only here}
    Code:
      type: object
      required: [nextAction]
      properties:
        nextAction:
          type: object
          required: [action, method, url]
          properties:
            action: {type: string, enum: [httpRequest]}
            method: {type: string, enum: [GET]}
            url: {type: string, description: 'The redirect URI with code, state, client_id, redirect_uri, service and grant_type'}
    Tokens:
      type: object
      required: [accessToken, idToken, refreshToken, tokenType, redirectUri, expiresIn]
      properties:
        accessToken: {type: string}
        idToken: {type: string}
        refreshToken: {type: string}
        tokenType: {type: string, enum: [Bearer]}
        redirectUri: {type: string}
        expiresIn: {type: string, pattern: '^\d+$', description: 'The expiry, in seconds since 1970'}
    OAuthTokens:
      type: object
      required: [access_token, token_type, expires_in, refresh_token, scope]
      properties:
        access_token: {type: string}
        token_type: {type: string, enum: [Bearer]}
        expires_in: {type: integer}
        refresh_token: {type: string}
        id_token: {type: string, description: With the scope openid}
        scope: {type: string}
    KeySet:
      type: object
      required: [keys]
      properties:
        keys:
          type: array
          items:
            type: object
            required: [kty, use, alg, kid, 'n', e]
            properties:
              kty: {type: string, enum: [RSA]}
              use: {type: string, enum: [sig]}
              alg: {type: string, enum: [RS256]}
              kid: {$ref: '#/components/schemas/Id'}
              'n': {type: string}
              e: {type: string}
    Health:
      type: object
      required: [status]
      properties:
        status: {type: string, enum: [ok, unavailable]}
        checks: {type: object, additionalProperties: {type: string}}
    SignUp:
      type: object
      required: [email, password, passwordConfirmation, acceptedTermsAndConditions, acceptedDataPrivacy]
      properties:
        appUuid: {type: string, description: May be left out when the Origin header is registered}
        email: {type: string, example: 'user@example.com'}
        password: {type: string, description: 'From the app''s minimum to 256 characters; not a common one, and not the address'}
        passwordConfirmation: {type: string}
        acceptedTermsAndConditions: {type: boolean, description: Must be true}
        acceptedDataPrivacy: {type: boolean, description: Must be true}
        acceptPrivacyPolicy: {type: boolean, description: Recorded either way}
        referrer: {type: string, nullable: true, maxLength: 200, description: 'A referral code of this app, or any other text as a campaign'}
        invitationToken: {type: string, nullable: true, description: 'From the mail of an invitation, or of an approval from the waitlist. It proves the address.'}
        name: {type: string, nullable: true}
        givenName: {type: string, nullable: true}
        familyName: {type: string, nullable: true}
        middleName: {type: string, nullable: true}
        nickname: {type: string, nullable: true}
        preferredUsername: {type: string, nullable: true}
        profile: {type: string, nullable: true, description: A URL}
        picture: {type: string, nullable: true, description: A URL}
        website: {type: string, nullable: true, description: A URL}
        gender: {type: string, nullable: true}
        birthdate: {type: string, nullable: true, description: YYYY-MM-DD or YYYY}
        zoneinfo: {type: string, nullable: true, description: An IANA time zone}
        phoneNumber: {type: string, nullable: true, description: 'International; stored as E.164'}
        tenantName: {type: string, nullable: true, description: 'The first tenant''s name, up to 200 characters. An invitee gets no such tenant.'}
    NewUser:
      type: object
      required: [email]
      properties:
        email: {type: string}
        emailVerified: {type: boolean}
        password: {type: string, description: 'Without this or a hash, the user gets in by a mailed link'}
        passwordHash: {type: string, description: 'bcrypt, Argon2, PBKDF2 or scrypt, in one of the forms of docs/moving-in.md'}
        sendMail: {type: boolean, description: 'Mails a confirmation, or a reset link if the address is verified and there is no password'}
        language: {type: string, description: 'Default: the app''s'}
        externalId: {type: string, nullable: true, description: 'Your own id for the user: up to 255 characters, unique in the app. Needs an API key.'}
        metadata: {$ref: '#/components/schemas/MetadataChange'}
        tenantName: {type: string, nullable: true, description: 'The first tenant''s name, up to 200 characters'}
        name: {type: string, nullable: true}
        givenName: {type: string, nullable: true}
        familyName: {type: string, nullable: true}
        middleName: {type: string, nullable: true}
        nickname: {type: string, nullable: true}
        preferredUsername: {type: string, nullable: true}
        profile: {type: string, nullable: true, description: A URL}
        picture: {type: string, nullable: true, description: A URL}
        website: {type: string, nullable: true, description: A URL}
        gender: {type: string, nullable: true}
        birthdate: {type: string, nullable: true, description: YYYY-MM-DD or YYYY}
        zoneinfo: {type: string, nullable: true, description: An IANA time zone}
        phoneNumber: {type: string, nullable: true, description: 'International; stored as E.164'}
    UserChange:
      type: object
      description: >-
        Fields that are left out stay; null clears one. A list replaces the present one.
        A password, or a changed email or emailVerified, is refused as read_only.
      properties:
        name: {type: string, nullable: true}
        givenName: {type: string, nullable: true}
        familyName: {type: string, nullable: true}
        middleName: {type: string, nullable: true}
        nickname: {type: string, nullable: true}
        preferredUsername: {type: string, nullable: true}
        profile: {type: string, nullable: true, description: A URL}
        picture: {type: string, nullable: true, description: A URL}
        website: {type: string, nullable: true, description: A URL}
        gender: {type: string, nullable: true}
        birthdate: {type: string, nullable: true, description: YYYY-MM-DD or YYYY}
        zoneinfo: {type: string, nullable: true, description: An IANA time zone}
        phoneNumber: {type: string, nullable: true, description: 'International; stored as E.164'}
        locale: {type: string}
        addresses:
          type: array
          items:
            type: object
            properties:
              uuid: {type: string, description: Keeps the id of a present address}
              name: {type: string, nullable: true}
              addressLineOne: {type: string, nullable: true}
              addressLineTwo: {type: string, nullable: true}
              postalCode: {type: string, nullable: true}
              locality: {type: string, nullable: true}
              region: {type: string, nullable: true}
              country: {type: string, nullable: true, description: ISO 3166 alpha-2}
              type: {type: string, nullable: true}
        tags: {type: array, items: {type: string}, description: Names or ids. Needs an API key.}
        isDisabled: {type: boolean, description: Needs an API key. Disabling ends all sign-ins.}
        externalId: {type: string, nullable: true, description: 'Your own id for the user: up to 255 characters, unique in the app. Needs an API key.'}
        metadata: {$ref: '#/components/schemas/MetadataChange'}
    AppChange:
      type: object
      description: 'Fields that are left out stay; null restores the default.'
      properties:
        name: {type: string, description: Shown in mails and on pages}
        origins: {type: array, items: {type: string}, description: Web origins that get a CORS grant and stand for this app}
        redirectUrls: {type: array, items: {type: string}, description: 'Where a sign-in may lead; matched exactly, except for the port on 127.0.0.1 and [::1]'}
        issuer: {type: string, description: The iss of tokens}
        confirmUrl: {type: string, nullable: true, description: 'Your own page or native app, with {token}'}
        invitationUrl: {type: string, nullable: true, description: 'Your own page or native app, with {token}'}
        resetUrl: {type: string, nullable: true, description: 'Your own page or native app, with {token}'}
        referralUrl: {type: string, nullable: true, description: 'Your sign-up page, with {code}'}
        mailFrom: {type: string, nullable: true, description: 'Name <address>'}
        logoUrl: {type: string, nullable: true}
        color: {type: string, description: A hex colour}
        defaultLanguage: {type: string}
        termsUrl: {type: string, nullable: true}
        termsVersion: {type: string}
        privacyUrl: {type: string, nullable: true}
        privacyVersion: {type: string}
        minPasswordLength: {type: integer, minimum: 6, maximum: 128}
        referralReward: {type: integer, minimum: 0, description: Points for a qualified referral}
        confirmationLifetimeSeconds: {type: integer, minimum: 1}
        invitationLifetimeSeconds: {type: integer, minimum: 1}
        resetLifetimeSeconds: {type: integer, minimum: 1}
        accessTokenLifetimeSeconds: {type: integer, minimum: 1}
        refreshTokenLifetimeSeconds: {type: integer, minimum: 1}
        requirePkce: {type: boolean, description: 'A sign-in needs a codeChallenge, and the second use of its code ends it'}
        refreshGraceSeconds: {type: integer, minimum: 0, maximum: 300, description: How long a used refresh token gets the same successor again}
        maxTokenTenants: {type: integer, minimum: 1, maximum: 425, description: The most tenants in a token}
        emailChangeUrl: {type: string, nullable: true, description: 'Your own page or native app, with {token}'}
        selfService: {type: boolean, description: 'Users may change their address, and create, change, join and leave tenants'}
        membersSeeMembers: {type: boolean, description: Any member may list a tenant's members}
        maxCreatedTenants: {type: integer, minimum: 1, maximum: 1000, description: How many tenants a user may create beside their first}
        reminderAfterSeconds: {type: integer, nullable: true, minimum: 1, description: When whoever has not confirmed gets one reminder}
        unconfirmedLifetimeSeconds: {type: integer, nullable: true, minimum: 1, description: When a sign-up that was never confirmed is erased}
        appUrl: {type: string, nullable: true, description: Where a finished page leads}
        confirmWith: {type: string, enum: [link, code, both], description: What the confirmation of a sign-up through the API holds}
        refereeReward: {type: integer, minimum: 0, description: Points for the user who was referred}
        referralQualifiesOn: {type: string, enum: [confirmation, event], description: 'With event, the app must also report that the user has done what counts'}
        referralHoldSeconds: {type: integer, minimum: 0, description: The wait before a reward can be spent}
        referralCap: {type: integer, nullable: true, minimum: 0, description: The most rewarded referrals of one referrer}
        referralRewardMail: {type: boolean, description: The referrer is mailed when they earn}
        signUp: {type: string, enum: [open, invitation, waitlist], description: Who may sign up}
        admissionUrl: {type: string, nullable: true, description: 'Your own page or native app for an approval from the waitlist, with {token}'}
        allowedDomains: {type: array, maxItems: 1000, items: {type: string}, description: 'If there are any, addresses must be at one of them or its subdomains'}
        blockedDomains: {type: array, maxItems: 1000, items: {type: string}, description: Addresses must not be at these or their subdomains}
        blockDisposable: {type: boolean, description: Refuses the domains in GANGWAY_DISPOSABLE_DOMAINS}
        checkBreaches: {type: boolean, description: Refuses passwords that the service at GANGWAY_PWNED_URL knows}
        hideAccounts: {type: boolean, description: Public routes and pages do not show whether an address has an account}
    Invite:
      type: object
      description: A renewed invitation keeps the role and language that are left out.
      required: [email]
      properties:
        email: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        language: {type: string, description: 'Default: the app''s'}
        inviterUuid: {type: string, nullable: true, description: The user whom the invitation names as its sender. Needs an API key.}
        sendMail: {type: boolean, description: 'With false, the answer has the link and no mail goes. Needs an API key.'}
    TagChange:
      type: object
      properties:
        name: {type: string, maxLength: 100}
        description: {type: string, nullable: true}
    Errors:
      type: object
      required: [errors]
      properties:
        errors: {type: array, items: {$ref: '#/components/schemas/Error'}, minItems: 1}
