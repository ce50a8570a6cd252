"""Reading the controllers through OpenXR's actions."""

from typing import Any

import xr

from volviz.desktop.xr.gestures import Hand
from volviz.desktop.xr.headset import Headset, pose_of

_SIDES = ("left", "right")
_TRACKED = xr.SpaceLocationFlags.POSITION_VALID_BIT | xr.SpaceLocationFlags.ORIENTATION_VALID_BIT

_ACTIONS = {
    "aim": (xr.ActionType.POSE_INPUT, "Point"),
    "trigger": (xr.ActionType.BOOLEAN_INPUT, "Show a card"),
    "grip": (xr.ActionType.BOOLEAN_INPUT, "Grab"),
    "stick": (xr.ActionType.VECTOR2F_INPUT, "Change the level or the mode"),
    "home": (xr.ActionType.BOOLEAN_INPUT, "Bring the data back"),
}

# For each kind of controller, the inputs in the order of the actions. It may lack the last ones.
_PROFILES = {
    "khr/simple_controller": "aim/pose select/click menu/click",
    "oculus/touch_controller": "aim/pose trigger/value squeeze/value thumbstick thumbstick/click",
    "valve/index_controller": "aim/pose trigger/click squeeze/value thumbstick thumbstick/click",
    "htc/vive_controller": "aim/pose trigger/click squeeze/click trackpad menu/click",
    "microsoft/motion_controller": (
        "aim/pose trigger/value squeeze/click thumbstick thumbstick/click"
    ),
}


class Controllers:
    def __init__(self, instance: Any, headset: Headset) -> None:
        self._session, self._space = headset.session, headset.space
        self._paths = {side: xr.string_to_path(instance, f"/user/hand/{side}") for side in _SIDES}
        self._set = xr.create_action_set(instance, xr.ActionSetCreateInfo("explore", "Explore"))
        self._actions = {
            name: xr.create_action(
                self._set,
                xr.ActionCreateInfo(
                    action_name=name,
                    action_type=kind,
                    subaction_paths=list(self._paths.values()),
                    localized_action_name=title,
                ),
            )
            for name, (kind, title) in _ACTIONS.items()
        }
        for profile, inputs in _PROFILES.items():
            self._suggest(instance, profile, inputs.split())
        self._aims = {
            side: xr.create_action_space(
                self._session, xr.ActionSpaceCreateInfo(self._actions["aim"], path)
            )
            for side, path in self._paths.items()
        }
        xr.attach_session_action_sets(
            self._session, xr.SessionActionSetsAttachInfo(action_sets=[self._set])
        )

    def hands(self, time: int) -> dict[str, Hand]:
        """Return the hands that are tracked."""
        active = [xr.ActiveActionSet(self._set, xr.NULL_PATH)]
        try:
            xr.sync_actions(self._session, xr.ActionsSyncInfo(active_action_sets=active))
        except xr.SessionNotFocused:  # The runtime's menu has just opened.
            return {}
        places = {side: xr.locate_space(aim, self._space, time) for side, aim in self._aims.items()}
        return {
            side: self._hand(side, place.pose)
            for side, place in places.items()
            if place.location_flags & _TRACKED == _TRACKED
        }

    def _hand(self, side: str, pose: Any) -> Hand:
        def state(read: Any, name: str) -> Any:
            which = xr.ActionStateGetInfo(self._actions[name], self._paths[side])
            return read(self._session, which).current_state

        grip, trigger, home = (
            bool(state(xr.get_action_state_boolean, name)) for name in ("grip", "trigger", "home")
        )
        stick = state(xr.get_action_state_vector2f, "stick")
        return Hand(pose_of(pose), grip, trigger, home, (stick.x, stick.y))

    def _suggest(self, instance: Any, profile: str, inputs: list[str]) -> None:
        bindings = [
            xr.ActionSuggestedBinding(
                action, xr.string_to_path(instance, f"/user/hand/{side}/input/{name}")
            )
            for action, name in zip(self._actions.values(), inputs, strict=False)
            for side in _SIDES
        ]
        path = xr.string_to_path(instance, f"/interaction_profiles/{profile}")
        xr.suggest_interaction_profile_bindings(
            instance, xr.InteractionProfileSuggestedBinding(path, suggested_bindings=bindings)
        )
