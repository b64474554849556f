// Quadrilaterals between two arcs, so that refinement moves the boundary.
Point(1) = {0, 0, 0};
Point(2) = {0.3, 0, 0};
Point(3) = {1, 0, 0};
Point(4) = {0, 1, 0};
Point(5) = {0, 0.3, 0};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1:4} = 6;
Transfinite Surface{1};
Recombine Surface{1};
Physical Curve("inlet") = {1};
Physical Curve("outlet") = {3};
Physical Curve("arcs") = {2, 4};
Physical Surface("gas") = {1};
