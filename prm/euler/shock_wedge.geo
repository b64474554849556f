// A wedge in a channel.
size = 1 / 100;
Point(1) = {-0.5, -0.5, 0, size};
Point(2) = {1, -0.5, 0, size};
Point(3) = {1, 0.5, 0, size};
Point(4) = {-0.5, 0.5, 0, size};
Point(5) = {-0.2, 0, 0, size};
Point(6) = {0.1, -1 / 6, 0, size};
Point(7) = {0.1, 1 / 6, 0, size};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Line(5) = {5, 6};
Line(6) = {6, 7};
Line(7) = {7, 5};
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:7};
Plane Surface(1) = {1, 2};

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("channel") = {1, 3};
Physical Curve("wedge") = {5:7};
Physical Surface("gas") = {1};
