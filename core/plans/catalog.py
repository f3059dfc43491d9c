"""Every plan, by the name that operators and batch runs know it under."""

from .many_legs import QUADRUPED, SPIDER
from .two_legs import BIPED, DINOSAUR
from .wings_and_fins import BIRD, DRAGON, FISH

PLANS = {
    plan.title.upper(): plan for plan in (BIPED, QUADRUPED, DINOSAUR, BIRD, DRAGON, FISH, SPIDER)
}
