// A channel whose lower wall turns in by 8.95 degrees at x = 10.
size = 0.4;
Point(1) = {0, 0, 0, size};
Point(2) = {10, 0, 0, size};
Point(3) = {40, 30 * Tan(8.95 * Pi / 180), 0, size};
Point(4) = {40, 30, 0, size};
Point(5) = {0, 30, 0, size};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};

Physical Curve("walls") = {1, 2, 4};
Physical Curve("outlet") = {3};
Physical Curve("inlet") = {5};
Physical Surface("water") = {1};
