from django.contrib.auth.views import LogoutView
from django.urls import path

from apps.accounts.views import account, people, signing_in

urlpatterns = [
    path("sign-in/", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/code/", signing_in.enter_code, name="sign-in-code"),
    path("sign-in/forgotten/", signing_in.forgotten_password, name="password-forgotten"),
    path("sign-in/link/<slug:secret>/", signing_in.password_link, name="password-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", account.account, name="account"),
    path("account/password/", account.change_password, name="password-change"),
    path("account/two-step/", account.turn_on_two_step, name="two-step-on"),
    path("account/two-step/off/", account.turn_off_two_step, name="two-step-off"),
    path("account/two-step/recovery-codes/", account.renew_recovery_codes, name="recovery-codes"),
    path("account/tokens/<int:token>/revoke/", account.revoke_token, name="token-revoke"),
    path("people/", people.people, name="people"),
    path("people/new/", people.add_person, name="person-new"),
    path("people/<int:person>/", people.person_page, name="person"),
    path("people/<int:person>/link/", people.new_link, name="person-link"),
    path("people/<int:person>/deactivate/", people.set_active, {"active": False}, name="person-deactivate"),
    path("people/<int:person>/reactivate/", people.set_active, {"active": True}, name="person-reactivate"),
    path("people/<int:person>/two-step/off/", people.reset_two_step, name="person-two-step-off"),
    path("organisation/", people.organisation, name="organisation"),
]
