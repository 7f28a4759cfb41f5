"""The words of version 0.2 that no rule says now. Stored actions do, so they stay translated."""

from hrvscreen.i18n import N_

URGENT_TITLE = N_("Needs care today")
REST_AND_MEASURE = N_(
    "Let them rest, then measure again. If it stays this high, they need a doctor today."
)
OTHERS = (
    N_("No action today"),
    N_("Refer to a doctor."),
    N_("Refer to a doctor, to review the treatment."),
    N_("Refer for a second test on another day. One test is not a diagnosis."),
    N_("If they can swallow, give 15 to 20 g of sugar, and measure again in 15 minutes. "
       "If not, get help now."),
    N_("If they can swallow, give 15 to 20 g of sugar. Get them to a doctor or hospital now."),
    N_("Give them a meal. They still need a doctor today."),
    N_("Give food, then test the blood sugar again."),
    N_("Test for ketones if you can, and get them to a doctor today."),
    N_("Let them rest and record again. If it is still fast, refer to a doctor."),
    N_("Low blood pressure, with a fast or irregular pulse"),
    N_("If this goes on, they should see a doctor"),
    N_("Vomits everything"),
    N_("Infected foot sore"),
    N_("Not judged: under 18 years"),
    N_("Not judged under 18"),
    N_("Under 18: the limits for adults were not applied"),
    N_("Under 18, only danger signs, pauses and extreme blood sugar are judged. "
       "Ask a doctor about anything else."),
    N_("An adult with these results would need a doctor. Ask one today."),
)  # fmt: skip
