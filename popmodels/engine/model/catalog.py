"""Named models. Their parameters are positive and their populations non-negative."""

_LOGISTIC = "a1*N1 - alpha11*N1^2 + alpha12*N1*N2"
CATALOG = {
    "amensalism": "N1' = a1*N1 - a12*N1*N2; N2' = a2*N2",
    "amensalism-enemy-dies": "N1' = a1*N1 - a12*N1*N2; N2' = -a2*N2",
    "amensalism-both-die": "N1' = -a1*N1 - a12*N1*N2; N2' = -a2*N2",
    "mutualism": f"N1' = {_LOGISTIC}; N2' = a2*N2 + alpha21*N1*N2",
    "mutualism-second-dies": f"N1' = {_LOGISTIC}; N2' = -a2*N2 + alpha21*N1*N2",
    "mutualism-both-die": f"N1' = -{_LOGISTIC}; N2' = -a2*N2 + alpha21*N1*N2",
    "competition": "u' = r1*u*(1 - (u + w)/K1); w' = r2*w*(1 - (u + w)/K2)/(1 + beta*(u + w)/K2)",
    "lotka-volterra-predation": "x' = a*x - b*x*y; y' = c*x*y - d*y",
    "lotka-volterra-competition": (
        "x' = r1*x*(1 - (x + alpha12*y)/K1); y' = r2*y*(1 - (y + alpha21*x)/K2)"
    ),
    "rosenzweig-macarthur": (
        "x' = r*x*(1 - x/K) - a*x*y/(1 + a*h*x); y' = e*a*x*y/(1 + a*h*x) - d*y"
    ),
}
