! The food chain of three species for AUTO-07p. PAR(1) is b1, the saturation of the grazers' intake.
! AUTO takes the derivatives from differences.

subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit none
  integer, intent(in) :: ndim, icp(*), ijac
  double precision, intent(in) :: u(ndim), par(*)
  double precision, intent(out) :: f(ndim)
  double precision, intent(inout) :: dfdu(ndim, ndim), dfdp(ndim, *)
  double precision, parameter :: a1 = 5, a2 = 0.1d0, b2 = 2, d1 = 0.4d0, d2 = 0.01d0
  double precision :: grazing, predation

  associate (x => u(1), y => u(2), z => u(3), b1 => par(1))
    grazing = a1*x*y/(1 + b1*x)
    predation = a2*y*z/(1 + b2*y)
    f = [x*(1 - x) - grazing, grazing - predation - d1*y, predation - d2*z]
  end associate
end subroutine func

! The equilibrium with all three species, at b1 = 2.
subroutine stpnt(ndim, u, par, t)
  implicit none
  integer, intent(in) :: ndim
  double precision, intent(inout) :: u(ndim), par(*)
  double precision, intent(in) :: t

  par(1) = 2
  u = [3d0/4, 1d0/8, 55d0/4]
end subroutine stpnt

! AUTO links these four, and calls none that matters for equilibria and cycles.
subroutine bcnd
end subroutine bcnd

subroutine icnd
end subroutine icnd

subroutine fopt
end subroutine fopt

subroutine pvls
end subroutine pvls
